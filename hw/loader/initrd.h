/* Checking the file of -initrd. */
#ifndef HW_LOADER_INITRD_H
#define HW_LOADER_INITRD_H

#include "kernel.h"

/* Check the file as far as its format allows, and return the bytes that the kernel gets.
 * A program other than Linux may be given any data. `compression` is set to that of the last
 * compressed part, if there is one. */
GBytes *initrd_parse(GBytes *file, const Kernel *kernel, uint32_t ram_size,
                     const char **compression, GError **error);

#endif
