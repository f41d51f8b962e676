/* A card's or flash chip's image whose bytes come from a snapshot. */
#ifndef STATE_SNAPSHOT_PACKED_IMAGE_H
#define STATE_SNAPSHOT_PACKED_IMAGE_H

#include "host/block/image.h"
#include "packed.h"

/* The image takes its own references, so the caller may release the snapshot file afterwards. */
Image *packed_image_open(const ImageOptions *options, const Packed *packed, GError **error);

#endif
