/* A card's or flash chip's image whose bytes come from a snapshot. */
#ifndef STATE_SNAPSHOT_PACKED_IMAGE_H
#define STATE_SNAPSHOT_PACKED_IMAGE_H

#include "host/block/image.h"
#include "packed.h"

/* The image keeps what it needs of the snapshot's file. */
Image *packed_image_open(const ImageOptions *options, const Packed *packed, GError **error);

#endif
