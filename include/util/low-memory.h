/* Host memory below 2 GiB. Generated code reaches guest RAM, the TLB and the CPU state with
 * 32-bit addresses, which saves it a base register and an instruction on every access. */
#ifndef UTIL_LOW_MEMORY_H
#define UTIL_LOW_MEMORY_H

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reserve zeroed, writable memory, aligned to 2 MiB. The host allocates each page only when it is
 * first touched. `purpose` names the memory in the error message. */
void *low_memory_map(size_t size, const char *purpose, GError **error);
void low_memory_unmap(void *start, size_t size);
void low_memory_prefer_huge_pages(void *start, size_t size);

/* As low_memory_map(), but on huge pages. This is for large tables, where a page fault for every 4
 * KiB would slow start-up. */
void *low_memory_map_huge(size_t size, const char *purpose, GError **error);

/* Zero a range. Whole pages go back to the host, which is quicker than writing to them. */
void low_memory_clear(void *start, size_t size);

/* Return the whole pages within a range to the host. Their contents are lost. */
void low_memory_release(void *start, size_t size);

/* Have the host allocate a range's pages now, which is cheaper than a page fault for each. */
void low_memory_prefault(void *start, size_t size, bool for_writing);

/* Make every word of a mapped range read as `word`. Pages still take memory only once they are
 * written. */
bool low_memory_fill(void *start, size_t size, uint32_t word, GError **error);

/* Make a mapped range executable and read-only, and return a second, writable view of the same
 * memory. No mapping is ever writable and executable at once. */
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
