/* Unpacking an image's blocks as the guest reads them, so that a large card delays no load. */
#include "packed-image.h"

#include <errno.h>
#include <string.h>

#define NO_BLOCK UINT64_MAX

typedef struct PackedImage {
    Packed packed;
    GBytes *records;
    uint64_t held; /* the start of the block in `block` */
    uint8_t block[PACKED_BLOCK_SIZE];
} PackedImage;

static uint64_t next_data(const void *opaque, uint64_t offset)
{
    const Packed *packed = &((const PackedImage *)opaque)->packed;
    uint64_t next = MAX(packed_next_block(packed, offset), offset);

    return next < packed->size ? next : IMAGE_NO_DATA;
}

static bool hold_block(PackedImage *image, uint64_t start)
{
    if (image->held != start) {
        image->held = packed_read_block(&image->packed, start, image->block) ? start : NO_BLOCK;
    }
    errno = EIO;
    return image->held == start;
}

static bool read_bytes(void *opaque, uint64_t offset, uint8_t *data, size_t length)
{
    PackedImage *image = opaque;

    memset(data, image->packed.blank, length);
    for (uint64_t at = next_data(image, offset); at < offset + length;) {
        uint64_t start = at - at % PACKED_BLOCK_SIZE;
        uint64_t end = MIN(start + packed_block_length(&image->packed, start), offset + length);

        if (!hold_block(image, start)) {
            return false;
        }
        memcpy(data + (at - offset), image->block + (at - start), end - at);
        at = next_data(image, end);
    }
    return true;
}

static void release(void *opaque)
{
    g_bytes_unref(((PackedImage *)opaque)->records);
    g_free(opaque);
}

Image *packed_image_open(const ImageOptions *options, const Packed *packed, GBytes *records,
                         GError **error)
{
    PackedImage *image = g_new(PackedImage, 1);
    ImageOriginal original = {packed->size, read_bytes, next_data, release, image};

    image->packed = *packed;
    image->records = g_bytes_ref(records);
    image->held = NO_BLOCK;
    /* cppcheck-suppress memleak ; `original` carries it */
    return image_open_copy(options, original, error);
}
