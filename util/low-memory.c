/* Host memory below 2 GiB. */
#include "util/low-memory.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "util/error.h"
#include "util/units.h"

#ifndef MADV_POPULATE_READ /* older C libraries lack the names */
#define MADV_POPULATE_READ  22
#define MADV_POPULATE_WRITE 23
#endif

#define SEARCH_STEP  (2 * MIB)
#define SEARCH_START (16 * MIB)
#define SEARCH_END   0x7fe00000u
#define PATTERN_SIZE (128 * KIB)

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
    fail(error, "cannot reserve %zu MiB of address space for %s: %s; check `ulimit -v`", size / MIB,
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

    /* A failure is harmless: small pages work too. */
    madvise((uint8_t *)start - into_page, size, MADV_HUGEPAGE);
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

/* MADV_REMOVE frees shared memory, and fails on private memory, which needs MADV_DONTNEED. */
void low_memory_release(void *start, size_t size)
{
    size_t page_size = (size_t)getpagesize();
    size_t skipped = MIN(-(uintptr_t)start % page_size, size);
    uint8_t *first = (uint8_t *)start + skipped;
    size_t length = (size - skipped) / page_size * page_size;

    if (madvise(first, length, MADV_REMOVE) != 0) {
        madvise(first, length, MADV_DONTNEED);
    }
}

void low_memory_prefault(void *start, size_t size, bool for_writing)
{
    /* A failure is harmless: each page is then allocated when it is first used. */
    madvise(start, size, for_writing ? MADV_POPULATE_WRITE : MADV_POPULATE_READ);
}

static void fill_words(uint32_t *words, size_t size, uint32_t word)
{
    for (size_t i = 0; i < size / sizeof(word); i++) {
        words[i] = word;
    }
}

/* Create a small in-memory file that is filled with `word`. Returns its descriptor, or -1. */
static int create_pattern_file(uint32_t word)
{
    int fd = memfd_create("emu-arm-table", MFD_CLOEXEC);
    uint32_t page[1024];

    fill_words(page, sizeof(page), word);
    for (size_t done = 0; fd >= 0 && done < PATTERN_SIZE; done += sizeof(page)) {
        if (write(fd, page, sizeof(page)) != sizeof(page)) {
            close(fd);
            return -1;
        }
    }
    return fd;
}

/* One small file is mapped over and over; the kernel copies a page when it is first written.
 * Where `ulimit -f` forbids even that file, the range is simply written to. */
bool low_memory_fill(void *start, size_t size, uint32_t word, GError **error)
{
    int fd = create_pattern_file(word);
    bool mapped = true;

    if (fd < 0) {
        fill_words(start, size, word);
        return true;
    }
    for (size_t done = 0; mapped && done < size; done += PATTERN_SIZE) {
        uint8_t *wanted = (uint8_t *)start + done;
        void *got =
            mmap(wanted, PATTERN_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_FIXED, fd, 0);

        if (got != wanted) {
            mapped = fail(error, "cannot map a lookup table: %s", g_strerror(errno));
        }
    }
    close(fd);
    return mapped;
}

/* mremap() with an old size of 0 makes a second view of a shared mapping. A memfd could be mapped
 * twice too, but perf uses a perf map only for anonymous memory. */
void *low_memory_make_executable(void *start, size_t size, GError **error)
{
    void *writable =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (writable == MAP_FAILED) {
        fail(error,
             "cannot map %zu MiB for generated code: %s; check `ulimit -v`, or lower -accel "
             "tcg,tb-size=",
             size / MIB, g_strerror(errno));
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
