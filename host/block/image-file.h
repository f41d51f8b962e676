/* The host's files behind an image. */
#ifndef HOST_BLOCK_IMAGE_FILE_H
#define HOST_BLOCK_IMAGE_FILE_H

#include "host/block/image.h"

/* Open, check and lock the user's file. The result is a descriptor, or -1. */
int image_file_open(const ImageOptions *options, uint64_t *size, GError **error);

/* On failure these set errno. What lies beyond the file's end reads as `blank`. */
bool image_file_read(int file, uint64_t offset, uint8_t *data, size_t length, uint8_t blank);
bool image_file_punch_hole(int file, uint64_t offset, uint64_t length);

/* The first offset at or after `offset` that is not in a hole of a sparse file, or
 * IMAGE_NO_DATA. */
uint64_t image_file_next_data(int file, uint64_t offset);

#endif
