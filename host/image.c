/* The bytes of a card or flash chip. An overlay is a sparse file that holds each changed chunk at
 * that chunk's own offset. */
#include "host/image.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "image-file.h"

#define NO_FILE (-1)

struct Image {
    ImageOptions options;
    ImageIdentity identity;
    int file;
    uint64_t file_size;
    ImageOriginal original; /* of a copy, which has no file */
    int overlay;
    GByteArray *changed; /* a bit for each chunk, as far as the last one that has changed */
};

static bool has_changed(const Image *image, uint64_t chunk)
{
    return chunk / 8 < image->changed->len && (image->changed->data[chunk / 8] >> chunk % 8 & 1);
}

static void mark_changed(Image *image, uint64_t offset, uint64_t length)
{
    uint64_t end = (offset + length + IMAGE_CHUNK_SIZE - 1) / IMAGE_CHUNK_SIZE;
    guint known = image->changed->len;

    if (end / 8 >= known) {
        g_byte_array_set_size(image->changed, (guint)(end / 8 + 1));
        memset(image->changed->data + known, 0, image->changed->len - known);
    }
    for (uint64_t chunk = offset / IMAGE_CHUNK_SIZE; chunk < end; chunk++) {
        image->changed->data[chunk / 8] |= (uint8_t)(1u << chunk % 8);
    }
}

bool image_next_change(const Image *image, uint64_t *chunk)
{
    for (; *chunk / 8 < image->changed->len; ++*chunk) {
        if (has_changed(image, *chunk)) {
            return true;
        }
    }
    return false;
}

/* A hole reads as zeros, so it can be passed over only where those are blank. */
static uint64_t next_data_in(const Image *image, int file, uint64_t size, uint64_t offset)
{
    if (file == NO_FILE || offset >= size) {
        return IMAGE_NO_DATA;
    }
    return image->options.blank == 0 ? image_file_next_data(file, offset) : offset;
}

/* Erasing a card changes many chunks, but leaves holes. */
static uint64_t next_data_in_overlay(const Image *image, uint64_t offset)
{
    uint64_t chunk = offset / IMAGE_CHUNK_SIZE;

    if (image->options.blank == 0 || image->overlay == NO_FILE) {
        return next_data_in(image, image->overlay, IMAGE_NO_DATA, offset);
    }
    return image_next_change(image, &chunk) ? MAX(offset, chunk * IMAGE_CHUNK_SIZE) : IMAGE_NO_DATA;
}

uint64_t image_next_data(const Image *image, uint64_t offset)
{
    uint64_t in_overlay = next_data_in_overlay(image, offset);
    uint64_t below = image_is_copy(image)
                         ? image->original.next_data(image->original.opaque, offset)
                         : next_data_in(image, image->file, image->file_size, offset);

    return MIN(in_overlay, below);
}

static bool read_file(const Image *image, uint64_t offset, uint8_t *data, size_t length)
{
    if (image_is_copy(image)) {
        return image->original.read(image->original.opaque, offset, data, length);
    }
    if (offset >= image->file_size) {
        memset(data, image->options.blank, length);
        return true;
    }
    return image_file_read(image->file, offset, data, length, image->options.blank);
}

/* How many of the bytes from `offset` on are in the same file as the first. */
static size_t run_length(const Image *image, uint64_t offset, size_t length)
{
    bool changed = has_changed(image, offset / IMAGE_CHUNK_SIZE);
    size_t run = IMAGE_CHUNK_SIZE - offset % IMAGE_CHUNK_SIZE;

    while (run < length && has_changed(image, (offset + run) / IMAGE_CHUNK_SIZE) == changed) {
        run += IMAGE_CHUNK_SIZE;
    }
    return MIN(run, length);
}

bool image_read(Image *image, uint64_t offset, void *data, size_t length)
{
    if (image->overlay == NO_FILE) {
        return read_file(image, offset, data, length);
    }
    for (size_t done = 0, run = 0; done < length; done += run) {
        uint64_t from = offset + done;
        uint8_t *to = (uint8_t *)data + done;

        run = run_length(image, from, length - done);
        if (!(has_changed(image, from / IMAGE_CHUNK_SIZE)
                  ? image_file_read(image->overlay, from, to, run, 0)
                  : read_file(image, from, to, run))) {
            return false;
        }
    }
    return true;
}

/* A write that begins or ends within a chunk needs the rest of that chunk in the overlay. */
static bool copy_up_around(Image *image, uint64_t boundary)
{
    uint64_t start = boundary - boundary % IMAGE_CHUNK_SIZE;
    uint8_t bytes[IMAGE_CHUNK_SIZE];

    if (start == boundary || has_changed(image, start / IMAGE_CHUNK_SIZE)) {
        return true;
    }
    if (!read_file(image, start, bytes, sizeof(bytes)) ||
        !image_file_write(image->overlay, start, bytes, sizeof(bytes))) {
        return false;
    }
    mark_changed(image, start, sizeof(bytes));
    return true;
}

/* A hole would read as zeros. Growing from the front keeps the file valid at every moment. */
static bool fill_gap_before(Image *image, uint64_t offset)
{
    uint8_t blank[16 * IMAGE_CHUNK_SIZE];

    if (image->options.blank == 0 || offset <= image->file_size) {
        return true;
    }
    memset(blank, image->options.blank, sizeof(blank));
    while (image->file_size < offset) {
        size_t length = MIN(sizeof(blank), offset - image->file_size);

        if (!image_file_write(image->file, image->file_size, blank, length)) {
            return false;
        }
        image->file_size += length;
    }
    return true;
}

static bool may_write(const Image *image)
{
    errno = EROFS;
    return !image->options.read_only;
}

bool image_write(Image *image, uint64_t offset, const void *data, size_t length)
{
    if (!may_write(image)) {
        return false;
    }
    if (image->overlay != NO_FILE) {
        if (!copy_up_around(image, offset) || !copy_up_around(image, offset + length) ||
            !image_file_write(image->overlay, offset, data, length)) {
            return false;
        }
        mark_changed(image, offset, length);
        return true;
    }
    mark_changed(image, offset, length); /* even a write that fails may change some bytes */
    if (!fill_gap_before(image, offset) || !image_file_write(image->file, offset, data, length)) {
        return false;
    }
    image->file_size = MAX(image->file_size, offset + length);
    return true;
}

/* Bytes that are blank already are not written, so that a short or sparse file stays so. */
static bool write_blanks(Image *image, uint64_t offset, uint64_t length)
{
    uint8_t blank[16 * IMAGE_CHUNK_SIZE];
    uint8_t present[sizeof(blank)];

    memset(blank, image->options.blank, sizeof(blank));
    for (uint64_t done = 0; done < length; done += sizeof(blank)) {
        size_t run = MIN(sizeof(blank), length - done);

        if (!image_read(image, offset + done, present, run) ||
            (memcmp(present, blank, run) != 0 && !image_write(image, offset + done, blank, run))) {
            return false;
        }
    }
    return true;
}

static bool punch_hole(Image *image, uint64_t offset, uint64_t length)
{
    bool has_overlay = image->overlay != NO_FILE;

    if (has_overlay && !(copy_up_around(image, offset) && copy_up_around(image, offset + length))) {
        return false;
    }
    if (fallocate(has_overlay ? image->overlay : image->file,
                  FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset, (off_t)length) != 0) {
        return false;
    }
    mark_changed(image, offset, length);
    return true;
}

bool image_erase(Image *image, uint64_t offset, uint64_t length)
{
    return may_write(image) && ((image->options.blank == 0 && punch_hole(image, offset, length)) ||
                                write_blanks(image, offset, length));
}

bool image_flush(Image *image)
{
    return image->overlay != NO_FILE || image->changed->len == 0 ||
           image->options.cache == IMAGE_CACHE_UNSAFE || fdatasync(image->file) == 0;
}

static bool open_files(Image *image, GError **error)
{
    const ImageOptions *options = &image->options;

    if (options->path) {
        image->file = image_file_open(options, &image->identity, error);
        image->file_size = image->identity.size;
        if (image->file == NO_FILE || !options->snapshot || options->read_only) {
            return image->file != NO_FILE;
        }
    }
    image->overlay = image_file_open_overlay(options, error);
    return image->overlay != NO_FILE;
}

static Image *image_new(const ImageOptions *options)
{
    Image *image = g_new(Image, 1);

    *image = (Image){
        .options = *options, .file = NO_FILE, .overlay = NO_FILE, .changed = g_byte_array_new()};
    image->options.path = g_intern_string(options->path);
    return image;
}

Image *image_open_copy(const ImageOptions *options, ImageOriginal original, GError **error)
{
    g_autoptr(Image) image = image_new(options);

    image->original = original;
    image->identity.size = original.size;
    image->overlay = image_file_open_overlay(options, error);
    return image->overlay != NO_FILE ? g_steal_pointer(&image) : NULL;
}

bool image_is_copy(const Image *image)
{
    return image->original.read;
}

Image *image_open(const ImageOptions *options, GError **error)
{
    Image *image = image_new(options);

    if (!open_files(image, error)) {
        g_prefix_error(error, "%s: ", options->path ? options->path : "the blank image");
        image_close(image);
        return NULL;
    }
    return image;
}

void image_close(Image *image)
{
    if (image->file != NO_FILE) {
        close(image->file);
    }
    if (image->overlay != NO_FILE) {
        close(image->overlay);
    }
    if (image_is_copy(image)) {
        image->original.release(image->original.opaque);
    }
    g_byte_array_unref(image->changed);
    g_free(image);
}

const ImageOptions *image_options(const Image *image)
{
    return &image->options;
}

ImageIdentity image_identity(const Image *image)
{
    return image->identity;
}
