/* What -initrd names. */
#ifndef HW_LOADER_INITRD_H
#define HW_LOADER_INITRD_H

#include "hw/loader/bytes.h"

/* Check the file as far as its format allows, and return the bytes that the kernel gets.
 * A program other than Linux may be given any data. */
GBytes *initrd_parse(GBytes *file, bool for_linux, uint32_t ram_size, GError **error);

#endif
