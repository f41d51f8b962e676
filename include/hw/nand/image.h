/* Creating and checking NAND image files, outside any running guest. */
#ifndef HW_NAND_IMAGE_H
#define HW_NAND_IMAGE_H

#include "host/block/image.h"
#include "hw/core/board-type.h"

/* Creates or updates an image as the argument of -nand-image says:
 * FILE[,PARTITION=FILE]...[,bad=BLOCK]... The names of the partitions are those in `partitions`. */
bool nand_image_program(const FlashPartition *partitions, const char *argument, GError **error);

/* Fails if the image is too large for the chip, or is blank although the board `must_boot` from
 * it. Prints a warning if it does not look like a NAND image. */
bool nand_image_validate(const FlashPartition *partitions, Image *image, bool must_boot,
                         GError **error);

#endif
