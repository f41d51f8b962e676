/* Hardware that is not modelled: it reads as zero, ignores writes and logs both under -d unimp. */
#ifndef HW_PLACEHOLDER_H
#define HW_PLACEHOLDER_H

#include "exec.h"

/* Returns the placeholder's memory, to g_free() once the address space is no longer used. */
void *placeholder_new(AddressSpace *space, const char *name, uint32_t base, uint32_t size);

#endif
