/* The bytes of a card or flash chip: a raw file, changed in place or seen through an overlay.
 * Nothing is buffered here, so a write that has returned outlives the process. */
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
    uint8_t blank; /* what lies beyond the file's end */
} ImageOptions;

/* The file as it was when it was opened. Its chunks that have not changed still hold those bytes.
 */
typedef struct ImageIdentity {
    uint64_t size;
    int64_t modified_ns;
} ImageIdentity;

#define IMAGE_NO_DATA UINT64_MAX

/* Bytes in place of a file's. The functions behave like image_read() and image_next_data(). */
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

/* An overlay on bytes from elsewhere, which it releases even on failure. The path is only shown. */
Image *image_open_copy(const ImageOptions *options, ImageOriginal original, GError **error);
bool image_is_copy(const Image *image);

/* An empty file without a name, in TMPDIR. The result is a descriptor, or -1. */
int image_open_temporary_file(GError **error);

const ImageOptions *image_options(const Image *image);
ImageIdentity image_identity(const Image *image);

/* On failure these set errno. A write beyond the file's end makes it grow. */
bool image_read(Image *image, uint64_t offset, void *data, size_t length);
bool image_write(Image *image, uint64_t offset, const void *data, size_t length);
bool image_erase(Image *image, uint64_t offset, uint64_t length); /* make the bytes blank */
bool image_flush(Image *image);

/* The way out for such an errno, after a semicolon; or else "". */
const char *image_advice(int cause);

/* The first offset from this one on whose byte may not be blank, or IMAGE_NO_DATA. */
uint64_t image_next_data(const Image *image, uint64_t offset);

/* Move *chunk up to the number of the next chunk that the overlay has replaced, if there is one. */
bool image_next_change(const Image *image, uint64_t *chunk);

#endif
