/* Host memory below 2 GiB. Generated code reaches guest RAM, the TLB and the CPU state with
 * 32-bit addresses, which saves it a base register and an instruction on every access. */
#ifndef HOST_LOW_MEMORY_H
#define HOST_LOW_MEMORY_H

#include <glib.h>
#include <stddef.h>
#include <stdint.h>

/* Zeroed, writable, 2 MiB aligned, and backed only as it is touched. `purpose` is for the error. */
void *low_memory_map(size_t size, const char *purpose, GError **error);
void low_memory_unmap(void *start, size_t size);
void low_memory_prefer_huge_pages(void *start, size_t size);

static inline uint32_t low_address(const void *pointer)
{
    return (uint32_t)(uintptr_t)pointer;
}

static inline void *low_pointer(uint32_t address)
{
    return (void *)(uintptr_t)address;
}

#endif
