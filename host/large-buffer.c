/* Buffers on huge pages. */
#include "host/large-buffer.h"

#include <stdlib.h>

#include "host/error.h"
#include "host/low-memory.h"

#define HUGE_PAGE_SIZE ((size_t)2 << 20)

GBytes *large_buffer_new(size_t size, uint8_t **data, GError **error)
{
    size_t unit = size >= HUGE_PAGE_SIZE / 2 ? HUGE_PAGE_SIZE : 1;
    size_t rounded = (MAX(size, 1) + unit - 1) / unit * unit;

    *data = unit > 1 ? aligned_alloc(unit, rounded) : malloc(rounded);
    if (!*data) {
        fail(error, "there is no memory for %zu MiB of it; check `ulimit -v`", size >> 20);
        return NULL;
    }
    if (unit > 1) {
        low_memory_prefer_huge_pages(*data, rounded);
    }
    return g_bytes_new_with_free_func(*data, size, free, *data);
}
