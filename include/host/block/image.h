/* The contents of a card or flash chip: a raw file that is either changed in place, or left
 * unchanged under a copy-on-write overlay. Nothing is buffered here, so a completed write survives
 * a crash of the emulator. */
#ifndef HOST_BLOCK_IMAGE_H
#define HOST_BLOCK_IMAGE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* An overlay replaces chunks of this size. */
#define IMAGE_CHUNK_SIZE 4096u

typedef enum ImageCache {
    IMAGE_CACHE_WRITE_BACK,    /* the host's disk is flushed at the end */
    IMAGE_CACHE_WRITE_THROUGH, /* after each write */
    IMAGE_CACHE_UNSAFE,        /* never */
} ImageCache;

typedef struct ImageOptions {
    const char *path; /* NULL for a blank image in memory */
    bool read_only;
    bool snapshot;  /* writes go to an overlay, which is dropped at the end */
    bool force_raw; /* accept a file that begins like one of another format */
    ImageCache cache;
    uint8_t blank; /* the value of erased bytes, and of those beyond the file's end */
} ImageOptions;

#define IMAGE_NO_DATA UINT64_MAX

/* A source of an image's original contents other than a file, such as a snapshot. The functions
 * behave like image_read() and image_next_data(). */
typedef struct ImageOriginal {
    uint64_t size;
    bool (*read)(void *opaque, uint64_t offset, uint8_t *data, size_t length);
    uint64_t (*next_data)(const void *opaque, uint64_t offset);
    void (*release)(void *opaque);
    void *opaque;
} ImageOriginal;

typedef struct Image Image;

/* Errors begin with the file's name. */
Image *image_open(const ImageOptions *options, GError **error);
void image_close(Image *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Image, image_close)

/* Open an overlay on `original`, which is released even on failure. The path in `options` is used
 * only in messages. */
Image *image_open_copy(const ImageOptions *options, ImageOriginal original, GError **error);
bool image_is_copy(const Image *image);

/* Create an empty, unlinked file in TMPDIR. Returns a descriptor, or -1. */
int image_open_temporary_file(GError **error);

const ImageOptions *image_options(const Image *image);

/* In bytes, when the image was opened. Writes may have made it grow since. */
uint64_t image_original_size(const Image *image);

/* On failure these set errno. A write beyond the file's end makes it grow. */
bool image_read(Image *image, uint64_t offset, void *data, size_t length);
bool image_write(Image *image, uint64_t offset, const void *data, size_t length);
bool image_erase(Image *image, uint64_t offset, uint64_t length); /* make the bytes blank */
bool image_flush(Image *image);

/* Advice for such an errno, to append to a message: "; ..." or else "". */
const char *image_advice(int cause);

/* The first offset at or after `offset` that may hold a non-blank byte, or IMAGE_NO_DATA. This lets
 * a caller skip the empty parts of a large image. */
uint64_t image_next_data(const Image *image, uint64_t offset);

/* Advance *chunk to the first chunk, at or after it, that the overlay has replaced. Returns false
 * if there is none. */
bool image_next_change(const Image *image, uint64_t *chunk);

#endif
