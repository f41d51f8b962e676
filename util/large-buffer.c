/* Allocations that may fail, and buffers on huge pages. */
#include "util/large-buffer.h"

#include <sys/mman.h>

#include "util/error.h"
#include "util/low-memory.h"
#include "util/units.h"

#define HUGE_PAGE_SIZE ((size_t)2 * MIB)
#define RESERVE        ((size_t)8 * MIB)

static void *map_anonymous(size_t size)
{
    return mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/* A trial mapping meets the same limits as malloc() would, and touches no page. */
bool memory_can_spare(size_t size)
{
    void *trial = map_anonymous(size + RESERVE);

    return trial != MAP_FAILED && munmap(trial, size + RESERVE) == 0;
}

static bool fail_for_memory(size_t size, GError **error)
{
    return fail(error, "there is not enough memory: it needs %zu MiB; check `ulimit -v`",
                (size + RESERVE) / MIB);
}

bool memory_check(size_t size, GError **error)
{
    return memory_can_spare(size) || fail_for_memory(size, error);
}

/* A GString grows to the next power of two. */
bool memory_reserve_in(GString *buffer, size_t extra, GError **error)
{
    size_t length = buffer->len;

    if (length + extra < buffer->allocated_len) {
        return true;
    }
    if (!memory_check((size_t)1 << g_bit_storage(length + extra + 1), error)) {
        return false;
    }
    g_string_truncate(g_string_set_size(buffer, length + extra), length);
    return true;
}

typedef struct Mapping {
    void *start;
    size_t size;
} Mapping;

static void unmap(void *opaque)
{
    Mapping *mapping = opaque;

    munmap(mapping->start, mapping->size);
    g_free(mapping);
}

/* This uses mmap() because malloc() would keep the huge pages once they are freed, and could seldom
 * use them again. */
static GBytes *map_huge_pages(size_t size, uint8_t **data, GError **error)
{
    size_t rounded = (size + HUGE_PAGE_SIZE - 1) / HUGE_PAGE_SIZE * HUGE_PAGE_SIZE;
    Mapping mapping = {.size = rounded + HUGE_PAGE_SIZE};

    mapping.start = map_anonymous(mapping.size);
    if (mapping.start == MAP_FAILED) {
        fail_for_memory(size, error);
        return NULL;
    }
    *data = (uint8_t *)mapping.start + -(uintptr_t)mapping.start % HUGE_PAGE_SIZE;
    low_memory_prefer_huge_pages(*data, rounded);
    return g_bytes_new_with_free_func(*data, size, unmap, g_memdup2(&mapping, sizeof(mapping)));
}

GBytes *large_buffer_new(size_t size, uint8_t **data, GError **error)
{
    if (size >= HUGE_PAGE_SIZE / 2) {
        return memory_check(size + 2 * HUGE_PAGE_SIZE, error) ? map_huge_pages(size, data, error)
                                                              : NULL;
    }
    if (!memory_check(size, error)) {
        return NULL;
    }
    *data = g_malloc(MAX(size, 1));
    return g_bytes_new_take(*data, size);
}
