/* Host memory below 2 GiB. */
#include "host/low-memory.h"

#include <errno.h>
#include <sys/mman.h>

#include "host/error.h"

#define SEARCH_STEP  (2u << 20)
#define SEARCH_START (16u << 20)
#define SEARCH_END   0x7fe00000u

void *low_memory_map(size_t size, const char *purpose, GError **error)
{
    const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;

    for (uint32_t address = SEARCH_START; address + size <= SEARCH_END; address += SEARCH_STEP) {
        void *start = mmap(low_pointer(address), size, PROT_READ | PROT_WRITE, flags, -1, 0);
        if (start == low_pointer(address)) {
            return start;
        }
        if (start != MAP_FAILED) {
            munmap(start, size); /* an old kernel took the address as a mere hint */
        } else if (errno != EEXIST) {
            break;
        }
    }
    fail(error, "cannot reserve %zu MiB of address space for %s: %s; check `ulimit -v`", size >> 20,
         purpose, g_strerror(errno));
    return NULL;
}

void low_memory_unmap(void *start, size_t size)
{
    munmap(start, size);
}

void low_memory_prefer_huge_pages(void *start, size_t size)
{
    madvise(start, size, MADV_HUGEPAGE); /* only advice: small pages work too */
}
