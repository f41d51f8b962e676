/* Host memory below 2 GiB. */
#include "host/low-memory.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "host/error.h"

#ifndef MADV_POPULATE_READ /* older C libraries lack the names */
#define MADV_POPULATE_READ  22
#define MADV_POPULATE_WRITE 23
#endif

#define SEARCH_STEP  (2u << 20)
#define SEARCH_START (16u << 20)
#define SEARCH_END   0x7fe00000u
#define PATTERN_SIZE (128u << 10)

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
    if (start) {
        munmap(start, size);
    }
}

void low_memory_prefer_huge_pages(void *start, size_t size)
{
    size_t into_page = (uintptr_t)start % (size_t)getpagesize();

    madvise((uint8_t *)start - into_page, size,
            MADV_HUGEPAGE); /* only advice: small pages work too */
}

void *low_memory_map_huge(size_t size, const char *purpose, GError **error)
{
    void *start = low_memory_map(size, purpose, error);

    if (start) {
        low_memory_prefer_huge_pages(start, size);
    }
    return start;
}

void low_memory_clear(void *start, size_t size)
{
    bool is_whole_pages = ((uintptr_t)start | size) % (size_t)getpagesize() == 0;

    if (!is_whole_pages || madvise(start, size, MADV_DONTNEED) != 0) {
        memset(start, 0, size);
    }
}

void low_memory_prefault(void *start, size_t size, bool for_writing)
{
    madvise(start, size, for_writing ? MADV_POPULATE_WRITE : MADV_POPULATE_READ); /* advice too */
}

/* A file in memory, mapped shared and writable at *view. Returns its descriptor, or -1. */
static int create_memory_file(const char *name, size_t size, void **view, GError **error)
{
    int fd = memfd_create(name, MFD_CLOEXEC);

    *view = MAP_FAILED;
    if (fd >= 0 && ftruncate(fd, (off_t)size) == 0) {
        *view = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    }
    if (*view != MAP_FAILED) {
        return fd;
    }
    fail(error, "cannot create %zu KiB of shared memory: %s; check `ulimit -f` and `ulimit -v`",
         size >> 10, g_strerror(errno));
    if (fd >= 0) {
        close(fd);
    }
    return -1;
}

/* One small file is mapped over and over; the kernel copies a page when it is first written. */
bool low_memory_fill(void *start, size_t size, uint32_t word, GError **error)
{
    void *pattern = NULL;
    int fd = create_memory_file("emu-arm-table", PATTERN_SIZE, &pattern, error);
    bool mapped = fd >= 0;

    if (!mapped) {
        return false;
    }
    for (size_t i = 0; i < PATTERN_SIZE / sizeof(word); i++) {
        ((uint32_t *)pattern)[i] = word;
    }
    for (size_t done = 0; mapped && done < size; done += PATTERN_SIZE) {
        uint8_t *wanted = (uint8_t *)start + done;
        void *got =
            mmap(wanted, PATTERN_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, fd, 0);

        if (got != wanted) {
            mapped = fail(error, "cannot map a lookup table: %s", g_strerror(errno));
        }
    }
    munmap(pattern, PATTERN_SIZE);
    close(fd);
    return mapped;
}

/* The memory is anonymous, as perf requires of code that a perf map names. Remapping zero bytes of
 * a shared mapping makes a second view of it. */
void *low_memory_make_executable(void *start, size_t size, GError **error)
{
    void *writable =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (writable == MAP_FAILED) {
        fail(error,
             "cannot map %zu MiB for generated code: %s; lower -accel tcg,tb-size=", size >> 20,
             g_strerror(errno));
        return NULL;
    }
    if (mremap(writable, 0, size, MREMAP_MAYMOVE | MREMAP_FIXED, start) == MAP_FAILED ||
        mprotect(start, size, PROT_READ | PROT_EXEC) != 0) {
        fail(error, "this host forbids generated code (%s); use -accel tcg,backend=interp",
             g_strerror(errno));
        munmap(writable, size);
        return NULL;
    }
    return writable;
}
