/* Tests disk images in every mode, by comparing them with a plain array (the "model") after random
 * operations. Also tests a drive's tap, the hook through which replay intercepts requests. */
#include <glib/gstdio.h>
#include <string.h>

#include "host/block/drive.h"

#define SPAN      (100 * IMAGE_CHUNK_SIZE)
#define FILE_SIZE 50001

static char *new_file(const uint8_t *bytes, size_t length)
{
    char *path = NULL;

    g_close(g_file_open_tmp("emu-arm-image-XXXXXX", &path, NULL), NULL);
    g_assert_true(g_file_set_contents_full(path, (const char *)bytes, (gssize)length,
                                           G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    return path;
}

static void fill_randomly(GRand *random, uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        bytes[i] = (uint8_t)g_rand_int(random);
    }
}

static void assert_holds(Image *image, const uint8_t *model, size_t offset, size_t length)
{
    g_autofree uint8_t *bytes = g_malloc(length);

    g_assert_true(image_read(image, offset, bytes, length));
    g_assert_cmpmem(bytes, length, model + offset, length);
}

static void use_randomly(Image *image, uint8_t *model, GRand *random)
{
    uint8_t blank = image_options(image)->blank;

    for (uint32_t step = 0; step < 120; step++) {
        size_t length = 1 + g_rand_int(random) % ((step % 10 ? 3 : 70) * IMAGE_CHUNK_SIZE);
        size_t offset = g_rand_int(random) % (SPAN - length);

        if (step % 3 == 0) {
            fill_randomly(random, model + offset, length);
            g_assert_true(image_write(image, offset, model + offset, length));
        } else if (step % 3 == 1) {
            memset(model + offset, blank, length);
            g_assert_true(image_erase(image, offset, length));
        } else {
            assert_holds(image, model, offset, length);
        }
    }
    assert_holds(image, model, 0, SPAN);
}

/* Copying just the chunks that the image reports as changed must turn `before` into `after`. */
static void assert_changes_suffice(Image *image, const uint8_t *before, const uint8_t *after)
{
    g_autofree uint8_t *rebuilt = g_memdup2(before, SPAN);

    for (uint64_t chunk = 0; image_next_change(image, &chunk); chunk++) {
        uint64_t offset = chunk * IMAGE_CHUNK_SIZE;

        g_assert_true(image_read(image, offset, rebuilt + offset, IMAGE_CHUNK_SIZE));
    }
    g_assert_cmpmem(rebuilt, SPAN, after, SPAN);
}

static void assert_skips_only_blanks(const Image *image, const uint8_t *model)
{
    for (uint64_t at = 0; at < SPAN; at += IMAGE_CHUNK_SIZE - at % IMAGE_CHUNK_SIZE) {
        for (uint64_t next = image_next_data(image, at); at < MIN(next, SPAN); at++) {
            g_assert_cmpuint(model[at], ==, image_options(image)->blank);
        }
    }
}

static void test_random_use_in_memory(void)
{
    for (uint32_t seed = 0; seed < 20; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        uint8_t blank = seed & 1 ? 0xFF : 0;
        g_autoptr(Image) image = image_open(&(ImageOptions){.blank = blank}, NULL);
        g_autofree uint8_t *model = memset(g_malloc(SPAN), blank, SPAN);

        use_randomly(image, model, random);
        assert_skips_only_blanks(image, model);
    }
}

/* mkfs erases the whole card. The image must not mark each chunk as changed, which for the largest
 * card would take 64 MiB. */
static void test_erasing_a_huge_card(void)
{
    const uint64_t size = UINT64_C(2047) << 30;
    g_autoptr(Image) image = image_open(&(ImageOptions){0}, NULL);
    uint64_t chunk = 0;
    uint8_t byte = 1;

    g_assert_true(image_write(image, size - 1, &byte, 1) && image_erase(image, 0, size));
    g_assert_true(image_read(image, size - 1, &byte, 1) && byte == 0);
    g_assert_true(image_next_change(image, &chunk) && chunk == size / IMAGE_CHUNK_SIZE - 1);
}

static void test_random_use(void)
{
    for (uint32_t seed = 0; seed < 40; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        ImageOptions options = {.snapshot = seed & 1, .blank = seed & 2 ? 0xFF : 0};
        g_autofree uint8_t *before = memset(g_malloc(SPAN), options.blank, SPAN);

        fill_randomly(random, before, FILE_SIZE);
        g_autofree uint8_t *model = g_memdup2(before, SPAN);
        g_autofree char *path = new_file(before, FILE_SIZE);

        options.path = path;
        Image *image = image_open(&options, NULL);

        use_randomly(image, model, random);
        if (options.snapshot) {
            assert_changes_suffice(image, before, model);
        }
        assert_skips_only_blanks(image, model);
        g_assert_cmpuint(image_original_size(image), ==, FILE_SIZE);
        image_close(image);

        options.read_only = true;
        image = image_open(&options, NULL);
        g_assert_false(image_write(image, 0, "x", 1) || image_erase(image, 0, 1));
        assert_holds(image, options.snapshot ? before : model, 0, SPAN);
        image_close(image);
        g_unlink(path);
    }
}

static bool drop_writes(void *count, Drive *drive, const DriveRequest *request)
{
    ++*(uint32_t *)count;
    return request->operation != DRIVE_READ || drive_serve(drive, request);
}

static void test_tap(void)
{
    InputGate *gate = input_gate_new();
    Drive *drive = drive_new(gate);
    uint32_t count = 0;
    uint8_t byte = 1;

    drive_change(drive, image_open(&(ImageOptions){.blank = 0xFF}, NULL));
    drive_set_tap(drive, drop_writes, &count);
    g_assert_true(drive_write(drive, 5, &byte, 1) && drive_read(drive, 5, &byte, 1));
    g_assert_true(byte == 0xFF && count == 2);
    drive_free(drive);
    input_gate_free(gate);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/image/random-use", test_random_use);
    g_test_add_func("/image/random-use-in-memory", test_random_use_in_memory);
    g_test_add_func("/image/erasing-a-huge-card", test_erasing_a_huge_card);
    g_test_add_func("/image/tap", test_tap);
    return g_test_run();
}
