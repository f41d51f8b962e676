/* Deciding where in RAM the initrd and the tree go. */
#ifndef HW_LOADER_PLACEMENT_H
#define HW_LOADER_PLACEMENT_H

#include "kernel.h"

#define PLACEMENT_ALIGNMENT (4 * KIB)

/* Is all of the kernel in RAM, with the room that it needs to start? */
bool placement_check_kernel(const Kernel *kernel, const AddressSpace *space, GError **error);

/* Would bytes at this address overwrite part of the kernel? */
bool placement_collides(const Kernel *kernel, uint32_t address, size_t size);

/* Find `size` bytes in the first bank, above all that the kernel uses while it starts. */
bool placement_find_room(const Kernel *kernel, uint64_t size, uint32_t *address, GError **error);

#endif
