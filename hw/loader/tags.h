/* The tag list, which kernels read before there were device trees. */
#ifndef HW_LOADER_TAGS_H
#define HW_LOADER_TAGS_H

#include "boot-facts.h"

/* From the start of RAM. Old kernels look here when r2 does not point to a tag list. */
#define TAGS_OFFSET 0x100

GBytes *tags_build(const BootFacts *facts);

#endif
