/* NAND image files: -nand-image, which works like a flash programmer, and the validation of an
 * image that the user gives to a board. */
#include "hw/nand/image.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "hw/nand/ecc.h"
#include "util/error.h"
#include "util/large-buffer.h"
#include "util/properties.h"

#define MAX_PARTITIONS 16

/* What one -nand-image asks for. */
typedef struct Job {
    const FlashPartition *partitions;
    size_t partition_count;
    const char *path;
    const char *sources[MAX_PARTITIONS]; /* the file for each partition, or NULL */
    GBytes *contents[MAX_PARTITIONS];    /* of those files */
    bool to_mark_bad[NAND_BLOCKS];       /* named by bad= */
    bool is_bad[NAND_BLOCKS];            /* already bad in the image, or named by bad= */
    Image *image;
} Job;

static bool parse_bad_block(void *target, const char *value, GError **error)
{
    guint64 block = 0;

    if (!g_ascii_string_to_unsigned(value, 10, 1, NAND_BLOCKS - 1, &block, NULL)) {
        return fail(error, "bad=%s: a block's number is from 1 to %u; block 0 is always good",
                    value, NAND_BLOCKS - 1);
    }
    ((Job *)target)->to_mark_bad[block] = true;
    return true;
}

static bool parse_job(Job *job, const char *argument, GError **error)
{
    Property properties[MAX_PARTITIONS + 3] = {{"file", .field = offsetof(Job, path)}};

    for (size_t i = 0; i < job->partition_count; i++) {
        properties[1 + i] = (Property){job->partitions[i].name,
                                       .field = offsetof(Job, sources) + i * sizeof(char *)};
    }
    properties[1 + job->partition_count] = (Property){"bad", .parse = parse_bad_block};
    return parse_properties(job, properties, argument, error) &&
           ((job->path && *job->path) || fail(error, "begin with the name of the image"));
}

static uint64_t good_bytes(const Job *job, size_t partition)
{
    const FlashPartition *range = &job->partitions[partition];
    uint64_t bytes = 0;

    for (uint32_t n = range->first_block; n < range->end_block; n++) {
        bytes += job->is_bad[n] ? 0 : NAND_BLOCK_DATA_SIZE;
    }
    return bytes;
}

/* Reading stops after more than `room` bytes, because a device or a pipe may never end. */
static bool read_source(FILE *file, uint64_t room, GString *bytes, GError **error)
{
    char piece[NAND_BLOCK_DATA_SIZE];
    size_t count = 0;

    while (bytes->len <= room && (count = fread(piece, 1, sizeof(piece), file)) > 0) {
        if (!memory_reserve_in(bytes, count, error)) {
            return false;
        }
        g_string_append_len(bytes, piece, (gssize)count);
    }
    return !ferror(file) || fail(error, "cannot read it: %s", g_strerror(errno));
}

static bool load_source(Job *job, size_t partition, GError **error)
{
    const char *path = job->sources[partition];
    uint64_t room = good_bytes(job, partition);
    g_autoptr(GString) bytes = g_string_new(NULL);
    FILE *file = fopen(path, "rbe");
    struct stat status;

    if (!file) {
        return fail(error, "%s: cannot open it: %s", path, g_strerror(errno));
    }
    bool is_too_large = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) &&
                        (uint64_t)status.st_size > room;
    bool has_failed = !is_too_large && !read_source(file, room, bytes, error);

    fclose(file);
    if (has_failed) {
        g_prefix_error(error, "%s: ", path);
        return false;
    }
    if (is_too_large || bytes->len > room) {
        return fail(error,
                    "%s: it does not fit into the partition '%s', whose good blocks hold %" PRIu64
                    " bytes; make it smaller",
                    path, job->partitions[partition].name, room);
    }
    job->contents[partition] = g_string_free_to_bytes(g_steal_pointer(&bytes));
    return true;
}

/* As in Linux, a block is bad if the first spare byte of its page 0 or 1 is not erased. */
static bool find_bad_blocks(Job *job, GError **error)
{
    for (uint32_t n = 0; n < NAND_BLOCKS; n++) {
        NandPage pages[2];

        if (!image_read(job->image, n * NAND_BLOCK_FILE_SIZE, pages, sizeof(pages))) {
            return fail(error, "%s: cannot read it: %s", job->path, g_strerror(errno));
        }
        job->is_bad[n] = job->to_mark_bad[n] || pages[0].spare[0][0] != NAND_ERASED ||
                         pages[1].spare[0][0] != NAND_ERASED;
    }
    return true;
}

/* A page of 0xFF bytes gets ECC bytes of 0xFF, so it stays erased. UBI, Linux's volume manager for
 * flash, relies on being able to program such pages later. */
static bool program_block(Image *image, uint32_t block, const uint8_t *data, size_t length)
{
    g_autofree NandPage *pages = g_new(NandPage, NAND_PAGES_PER_BLOCK);
    size_t count = 0;

    for (size_t done = 0; done < length; done += sizeof(pages->data)) {
        NandPage *page = memset(&pages[count++], NAND_ERASED, sizeof(*page));

        memcpy(page->data, data + done, MIN(sizeof(page->data), length - done));
        for (size_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
            nand_ecc_protect_data(page->data[i], page->spare[i]);
        }
    }
    return image_write(image, block * NAND_BLOCK_FILE_SIZE, pages, count * sizeof(*pages));
}

static bool program_partition(const Job *job, size_t partition)
{
    const FlashPartition *range = &job->partitions[partition];
    size_t length = 0;
    const uint8_t *data = g_bytes_get_data(job->contents[partition], &length);
    size_t done = 0;

    for (uint32_t n = range->first_block; n < range->end_block; n++) {
        size_t count = MIN(length - done, NAND_BLOCK_DATA_SIZE);

        if (job->is_bad[n]) {
            continue;
        }
        if (!image_erase(job->image, n * NAND_BLOCK_FILE_SIZE, NAND_BLOCK_FILE_SIZE) ||
            (count > 0 && !program_block(job->image, n, data + done, count))) {
            return false;
        }
        done += count;
    }
    return true;
}

static bool program(const Job *job)
{
    static const NandPage zeros[2];

    for (uint32_t n = 0; n < NAND_BLOCKS; n++) {
        if (job->to_mark_bad[n] &&
            !image_write(job->image, n * NAND_BLOCK_FILE_SIZE, zeros, sizeof(zeros))) {
            return false;
        }
    }
    for (size_t i = 0; i < job->partition_count; i++) {
        if (job->contents[i] && !program_partition(job, i)) {
            return false;
        }
    }
    return image_flush(job->image);
}

/* Nothing is written until everything has been read and fits. */
static bool run_job(Job *job, GError **error)
{
    job->image = image_open(&(ImageOptions){job->path, .blank = NAND_ERASED}, error);
    if (!job->image || !find_bad_blocks(job, error)) {
        return false;
    }
    uint64_t size = image_original_size(job->image);

    if (size % sizeof(NandPage) != 0 || size > NAND_FILE_SIZE || job->is_bad[0]) {
        return fail(error, "%s exists and is not a NAND image; remove it or choose another name",
                    job->path);
    }
    for (size_t i = 0; i < job->partition_count; i++) {
        if (job->sources[i] && !load_source(job, i, error)) {
            return false;
        }
    }
    return program(job) || fail(error, "%s: cannot write it: %s%s", job->path, g_strerror(errno),
                                image_advice(errno));
}

bool nand_image_program(const FlashPartition *partitions, const char *argument, GError **error)
{
    Job job = {.partitions = partitions};

    while (partitions[job.partition_count].name) {
        job.partition_count++;
    }
    g_assert(job.partition_count <= MAX_PARTITIONS);
    if (!parse_job(&job, argument, error)) {
        return false;
    }
    int created = open(job.path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (created >= 0) {
        close(created);
    } else if (errno != EEXIST) {
        return fail(error, "%s: cannot create it: %s", job.path, g_strerror(errno));
    }
    bool succeeded = run_job(&job, error);

    if (!succeeded && created >= 0) {
        unlink(job.path);
    }
    g_clear_pointer(&job.image, image_close);
    for (size_t i = 0; i < job.partition_count; i++) {
        g_bytes_unref(job.contents[i]);
    }
    return succeeded;
}

static bool looks_programmed(NandPage *page)
{
    for (size_t i = 0; i < NAND_SECTORS_PER_PAGE; i++) {
        if (nand_ecc_correct_data(page->data[i], page->spare[i]) == ECC_UNCORRECTABLE) {
            return false;
        }
    }
    return page->spare[0][0] == NAND_ERASED;
}

bool nand_image_validate(const FlashPartition *partitions, Image *image, bool must_boot,
                         GError **error)
{
    const char *path = image_options(image)->path;
    NandPage first;

    if (image_original_size(image) > NAND_FILE_SIZE) {
        return fail(error,
                    "%s: it is larger than the NAND chip with its spare areas (%" PRIu64
                    " bytes); -nand-image makes an image that fits",
                    path, NAND_FILE_SIZE);
    }
    if (!image_read(image, 0, &first, sizeof(first))) {
        return fail(error, "%s: cannot read it: %s", path, g_strerror(errno));
    }
    if (must_boot && nand_page_is_all(&first, NAND_ERASED)) {
        return fail(error,
                    "%s: nothing to boot, as its first page is erased; add -kernel, or put a boot "
                    "loader there with -nand-image %s,%s=FILE",
                    path, path, partitions[0].name);
    }
    if (!looks_programmed(&first)) {
        fprintf(stderr,
                "emu-arm: %s: warning: its first page has wrong spare bytes, so this may not be a "
                "NAND image; -nand-image makes one from plain files\n",
                path);
    }
    return true;
}
