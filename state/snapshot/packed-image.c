/* An image's blocks are unpacked only when the guest reads them, so loading a snapshot does not
 * wait for a large card to be unpacked. */
#include "packed-image.h"

#include <string.h>

#include "io.h"
#include "util/large-buffer.h"
#include "util/units.h"

#define NO_BLOCK UINT64_MAX

/* Frames up to this size are copied to memory, after which the image no longer needs the file. */
#define LARGEST_COPY ((size_t)8 * MIB)

typedef struct PackedImage {
    Packed packed;
    GBytes *metadata;    /* referenced because `packed` points into it */
    GBytes *frames_copy; /* NULL if the frames are read from the file */
    Unpacker *unpacker;
    uint64_t cached_start; /* the offset of the block that is in `block`, or NO_BLOCK */
    uint8_t block[PACKED_BLOCK_SIZE];
} PackedImage;

static uint64_t next_data(const void *opaque, uint64_t offset)
{
    const Packed *packed = &((const PackedImage *)opaque)->packed;
    uint64_t next = MAX(packed_next_block(packed, offset), offset);

    return next < packed->size ? next : IMAGE_NO_DATA;
}

static bool cache_block(PackedImage *image, uint64_t start)
{
    if (image->cached_start != start) {
        image->cached_start =
            packed_read_block(&image->packed, image->unpacker, start, image->block) ? start
                                                                                    : NO_BLOCK;
    }
    return image->cached_start == start;
}

static bool read_bytes(void *opaque, uint64_t offset, uint8_t *data, size_t length)
{
    PackedImage *image = opaque;

    memset(data, image->packed.blank, length);
    for (uint64_t at = next_data(image, offset); at < offset + length;) {
        uint64_t start = at - at % PACKED_BLOCK_SIZE;
        uint64_t end = MIN(start + packed_block_length(&image->packed, start), offset + length);

        if (!cache_block(image, start)) {
            return false;
        }
        memcpy(data + (at - offset), image->block + (at - start), end - at);
        at = next_data(image, end);
    }
    return true;
}

static void release(void *opaque)
{
    PackedImage *image = opaque;

    g_clear_pointer(&image->packed.file, snapshot_file_unref);
    g_bytes_unref(image->metadata);
    g_bytes_unref(image->frames_copy);
    unpacker_free(image->unpacker);
    g_free(image);
}

static bool copy_frames(PackedImage *image, GError **error)
{
    Packed *packed = &image->packed;
    uint8_t *buffer = NULL;

    image->frames_copy =
        large_buffer_new(SNAPSHOT_BUFFER_SIZE(packed->frames_size), &buffer, error);
    if (!image->frames_copy) {
        return false;
    }
    packed->frames =
        snapshot_file_read(packed->file, packed->frames_offset, packed->frames_size, buffer);
    if (!packed->frames) {
        return records_fail_to_read(error);
    }
    g_clear_pointer(&packed->file, snapshot_file_unref);
    return true;
}

Image *packed_image_open(const ImageOptions *options, const Packed *packed, GError **error)
{
    PackedImage *image = g_new(PackedImage, 1);
    ImageOriginal original = {packed->size, read_bytes, next_data, release, image};

    image->packed = *packed;
    image->packed.file = snapshot_file_ref(packed->file);
    image->metadata = g_bytes_ref(snapshot_file_metadata(packed->file));
    image->frames_copy = NULL;
    image->unpacker = unpacker_new();
    image->cached_start = NO_BLOCK;
    if (packed->frames_size > LARGEST_COPY) {
        snapshot_file_preserve(packed->file);
    } else if (!copy_frames(image, error)) {
        release(image);
        return NULL;
    }
    /* cppcheck-suppress memleak ; `original` carries it */
    return image_open_copy(options, original, error);
}
