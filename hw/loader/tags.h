/* The tag list (Linux's ATAGs), which told kernels about RAM and their arguments before there were
 * device trees. */
#ifndef HW_LOADER_TAGS_H
#define HW_LOADER_TAGS_H

#include "boot-params.h"

/* The list's offset in RAM. Old kernels look here when r2 does not point to a tag list. */
#define TAGS_OFFSET 0x100

GBytes *tags_build(const BootParams *params);

#endif
