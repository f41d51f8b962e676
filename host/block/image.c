/* The contents of a card or flash chip, from a file or a snapshot, with or without an overlay. */
#include "host/block/image.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "image-file.h"
#include "image-overlay.h"
#include "util/file-io.h"

#define NO_FILE (-1)

struct Image {
    ImageOptions options;
    uint64_t original_size;
    int file;
    uint64_t file_size;
    bool has_written_file;
    ImageOriginal original; /* of a copy, which has no file */
    Overlay *overlay;       /* NULL if writes go to the file */
};

/* ---- Reading ---- */

bool image_next_change(const Image *image, uint64_t *chunk)
{
    uint64_t next = image->overlay ? overlay_next_change(image->overlay, *chunk * IMAGE_CHUNK_SIZE)
                                   : IMAGE_NO_DATA;

    *chunk = next / IMAGE_CHUNK_SIZE;
    return next != IMAGE_NO_DATA;
}

/* A hole in a sparse file reads as zeros. It can be skipped only if zero is the blank value, which
 * it is not for flash. */
static uint64_t next_data_in_file(const Image *image, uint64_t offset)
{
    if (image_is_copy(image)) {
        return image->original.next_data(image->original.opaque, offset);
    }
    if (offset >= image->file_size) {
        return IMAGE_NO_DATA;
    }
    return image->options.blank == 0 ? image_file_next_data(image->file, offset) : offset;
}

uint64_t image_next_data(const Image *image, uint64_t offset)
{
    uint64_t in_file = next_data_in_file(image, offset);

    if (!image->overlay || in_file == offset) {
        return in_file;
    }
    uint64_t in_overlay = overlay_next_change(image->overlay, offset);

    return MIN(in_file, in_overlay);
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

/* How many of the bytes from `offset` on lie in the same cluster as the first. */
static size_t length_in_cluster(uint64_t offset, uint64_t length)
{
    return MIN(OVERLAY_CLUSTER_SIZE - offset % OVERLAY_CLUSTER_SIZE, length);
}

/* How many of the bytes from `offset` on are in the same state as the first. */
static size_t run_length(const Overlay *overlay, uint64_t offset, size_t length)
{
    ChunkState state = overlay_state(overlay, offset);
    size_t run = IMAGE_CHUNK_SIZE - offset % IMAGE_CHUNK_SIZE;

    while (run < length && overlay_state(overlay, offset + run) == state) {
        run += IMAGE_CHUNK_SIZE;
    }
    return MIN(run, length);
}

static bool read_run(const Image *image, uint64_t offset, uint8_t *data, size_t length)
{
    switch (overlay_state(image->overlay, offset)) {
    case CHUNK_STORED:
        return overlay_read(image->overlay, offset, data, length);
    case CHUNK_ERASED:
        memset(data, image->options.blank, length);
        return true;
    default:
        return read_file(image, offset, data, length);
    }
}

bool image_read(Image *image, uint64_t offset, void *data, size_t length)
{
    if (!image->overlay) {
        return read_file(image, offset, data, length);
    }
    for (size_t done = 0, run = 0; done < length; done += run) {
        uint64_t from = offset + done;

        run = run_length(image->overlay, from, length_in_cluster(from, length - done));
        if (!read_run(image, from, (uint8_t *)data + done, run)) {
            return false;
        }
    }
    return true;
}

/* ---- Writing ---- */

/* A write that begins or ends within a chunk needs the rest of that chunk in the overlay. */
static bool copy_up_around(Image *image, uint64_t boundary)
{
    uint64_t start = boundary - boundary % IMAGE_CHUNK_SIZE;
    uint8_t bytes[IMAGE_CHUNK_SIZE];

    return start == boundary || overlay_state(image->overlay, start) == CHUNK_STORED ||
           (read_run(image, start, bytes, sizeof(bytes)) &&
            overlay_write(image->overlay, start, bytes, sizeof(bytes)));
}

static bool write_overlay(Image *image, uint64_t offset, const uint8_t *data, size_t length)
{
    if (!copy_up_around(image, offset) || !copy_up_around(image, offset + length)) {
        return false;
    }
    for (size_t done = 0, run = 0; done < length; done += run) {
        run = length_in_cluster(offset + done, length - done);
        if (!overlay_write(image->overlay, offset + done, data + done, run)) {
            return false;
        }
    }
    return true;
}

/* Before a write beyond the file's end, fill the gap with blank bytes, because a hole would read as
 * zeros. Filling it in ascending order keeps the file valid if we are interrupted. */
static bool fill_gap_before(Image *image, uint64_t offset)
{
    uint8_t blank[16 * IMAGE_CHUNK_SIZE];

    if (image->options.blank == 0 || offset <= image->file_size) {
        return true;
    }
    memset(blank, image->options.blank, sizeof(blank));
    while (image->file_size < offset) {
        size_t length = MIN(sizeof(blank), offset - image->file_size);

        if (!file_write_at(image->file, image->file_size, blank, length)) {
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
    if (image->overlay) {
        return write_overlay(image, offset, data, length);
    }
    image->has_written_file = true; /* even a write that fails may change some bytes */
    if (!fill_gap_before(image, offset) || !file_write_at(image->file, offset, data, length)) {
        return false;
    }
    image->file_size = MAX(image->file_size, offset + length);
    return true;
}

/* ---- Erasing ---- */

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

/* Only what holds data is marked as erased, so erasing an empty card costs no memory. */
static bool erase_whole_chunks(Image *image, uint64_t start, uint64_t end)
{
    for (uint64_t at = start; at < end && (at = image_next_data(image, at)) < end;) {
        at -= at % IMAGE_CHUNK_SIZE;
        size_t run = length_in_cluster(at, end - at);

        if (!overlay_erase(image->overlay, at, run)) {
            return false;
        }
        at += run;
    }
    return true;
}

static bool erase_overlay(Image *image, uint64_t offset, uint64_t length)
{
    uint64_t head = MIN(-offset % IMAGE_CHUNK_SIZE, length);
    uint64_t tail = (length - head) % IMAGE_CHUNK_SIZE;
    uint64_t end = offset + length;

    return write_blanks(image, offset, head) && write_blanks(image, end - tail, tail) &&
           erase_whole_chunks(image, offset + head, end - tail);
}

bool image_erase(Image *image, uint64_t offset, uint64_t length)
{
    if (!may_write(image)) {
        return false;
    }
    if (image->overlay) {
        return erase_overlay(image, offset, length);
    }
    image->has_written_file = true;
    return (image->options.blank == 0 && image_file_punch_hole(image->file, offset, length)) ||
           write_blanks(image, offset, length);
}

bool image_flush(Image *image)
{
    return !image->has_written_file || image->options.cache == IMAGE_CACHE_UNSAFE ||
           fdatasync(image->file) == 0;
}

const char *image_advice(int cause)
{
    switch (cause) {
    case ENOSPC:
    case EDQUOT:
        return "; free some space";
    case EFBIG:
        return "; check `ulimit -f`";
    case ENOMEM:
        return "; check `ulimit -v`";
    case ESTALE:
        return "; it was overwritten while in use, so put its old contents back";
    default:
        return "";
    }
}

/* ---- Opening and closing ---- */

static bool open_files(Image *image, GError **error)
{
    const ImageOptions *options = &image->options;

    if (options->path) {
        image->file = image_file_open(options, &image->original_size, error);
        image->file_size = image->original_size;
        if (image->file == NO_FILE || !options->snapshot || options->read_only) {
            return image->file != NO_FILE;
        }
    }
    image->overlay = overlay_new(options, error);
    return image->overlay != NULL;
}

static Image *image_new(const ImageOptions *options)
{
    Image *image = g_new(Image, 1);

    *image = (Image){.options = *options, .file = NO_FILE};
    image->options.path = g_intern_string(options->path);
    return image;
}

Image *image_open_copy(const ImageOptions *options, ImageOriginal original, GError **error)
{
    g_autoptr(Image) image = image_new(options);

    image->original = original;
    image->original_size = original.size;
    image->overlay = overlay_new(options, error);
    return image->overlay ? g_steal_pointer(&image) : NULL;
}

bool image_is_copy(const Image *image)
{
    return image->original.read;
}

Image *image_open(const ImageOptions *options, GError **error)
{
    Image *image = image_new(options);

    if (!open_files(image, error)) {
        g_prefix_error(error, "%s: ", options->path);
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
    g_clear_pointer(&image->overlay, overlay_free);
    if (image_is_copy(image)) {
        image->original.release(image->original.opaque);
    }
    g_free(image);
}

const ImageOptions *image_options(const Image *image)
{
    return &image->options;
}

uint64_t image_original_size(const Image *image)
{
    return image->original_size;
}
