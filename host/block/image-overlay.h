/* A copy-on-write overlay holds the chunks of an image that the guest has written. They are kept in
 * memory or in a temporary file, whose size depends only on how much was written. */
#ifndef HOST_BLOCK_IMAGE_OVERLAY_H
#define HOST_BLOCK_IMAGE_OVERLAY_H

#include "host/block/image.h"

/* Chunks are stored in clusters of this size. No range below may reach into a second cluster. */
#define OVERLAY_CLUSTER_SIZE (32 * IMAGE_CHUNK_SIZE)

typedef enum ChunkState {
    CHUNK_UNCHANGED,
    CHUNK_ERASED,
    CHUNK_STORED,
} ChunkState;

typedef struct Overlay Overlay;

/* The overlay is kept in memory if the image has no path, and otherwise in TMPDIR. */
Overlay *overlay_new(const ImageOptions *options, GError **error);
void overlay_free(Overlay *overlay);

ChunkState overlay_state(const Overlay *overlay, uint64_t offset);

/* The first offset from this one on whose chunk is erased or stored, or IMAGE_NO_DATA. */
uint64_t overlay_next_change(const Overlay *overlay, uint64_t offset);

/* On failure these set errno. Only stored chunks can be read, or written in part. Erasing takes
 * whole chunks. */
bool overlay_read(const Overlay *overlay, uint64_t offset, uint8_t *data, size_t length);
bool overlay_write(Overlay *overlay, uint64_t offset, const uint8_t *data, size_t length);
bool overlay_erase(Overlay *overlay, uint64_t offset, size_t length);

#endif
