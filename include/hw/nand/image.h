/* NAND image files, from the host's side. */
#ifndef HW_NAND_IMAGE_H
#define HW_NAND_IMAGE_H

#include "host/block/image.h"

/* Do what the argument of -nand-image says: FILE[,PARTITION=FILE]...[,bad=BLOCK]... */
bool nand_image_update(const char *argument, GError **error);

/* Refuse an image that the chip cannot hold or boot from, and warn of one that looks wrong. */
bool nand_image_check(Image *image, bool must_boot, GError **error);

#endif
