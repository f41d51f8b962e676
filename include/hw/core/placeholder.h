/* A placeholder fills the address range of hardware that is not modelled. It reads as zero,
 * ignores writes, and logs each access under -d unimp. */
#ifndef HW_CORE_PLACEHOLDER_H
#define HW_CORE_PLACEHOLDER_H

#include "exec.h"

typedef struct Placeholder Placeholder;
typedef void PlaceholderWatcher(void *opaque, uint32_t address, bool is_store);

/* Free the result with g_free() once the address space is no longer used. */
Placeholder *placeholder_new(AddressSpace *space, const char *name, uint32_t base, uint32_t size);

/* From now on, call `watcher` for each access to the placeholder. */
void placeholder_watch(Placeholder *placeholder, PlaceholderWatcher *watcher, void *opaque);

#endif
