/* Host memory below 2 GiB. Generated code reaches guest RAM, the TLB and the CPU state with
 * 32-bit addresses, which saves it a base register and an instruction on every access. */
#ifndef UTIL_LOW_MEMORY_H
#define UTIL_LOW_MEMORY_H

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Zeroed, writable, 2 MiB aligned, and backed only as it is touched. `purpose` is for the error. */
void *low_memory_map(size_t size, const char *purpose, GError **error);
void low_memory_unmap(void *start, size_t size);
void low_memory_prefer_huge_pages(void *start, size_t size);

/* The same, on huge pages: for large tables, where a fault for each small page slows start-up. */
void *low_memory_map_huge(size_t size, const char *purpose, GError **error);

/* Zero a range. Whole pages go back to the host, which is quicker than writing to them. */
void low_memory_clear(void *start, size_t size);

/* Give the whole pages within a range back to the host. What they held is lost. */
void low_memory_release(void *start, size_t size);

/* Back a range now, in one go, which is cheaper than a fault for each page. */
void low_memory_prefault(void *start, size_t size, bool for_writing);

/* Make every word of a mapped range read as `word`, still without backing untouched pages. */
bool low_memory_fill(void *start, size_t size, uint32_t word, GError **error);

/* Turn a mapped range into executable memory, and return a second, writable view of it.
 * No mapping is ever both. */
void *low_memory_make_executable(void *start, size_t size, GError **error);

static inline uint32_t low_address(const void *pointer)
{
    return (uint32_t)(uintptr_t)pointer;
}

static inline void *low_pointer(uint32_t address)
{
    return (void *)(uintptr_t)address;
}

#endif
