/* A growing byte array that reports running out of memory as an error. */
#include "util/buffer.h"

#include <string.h>

#include "util/error.h"

bool buffer_reserve(Buffer *buffer, size_t count, GError **error)
{
    if (count <= buffer->capacity - buffer->length) {
        return true;
    }
    size_t capacity = buffer->length + MAX(count, buffer->length / 4);
    uint8_t *data = g_try_realloc(buffer->data, capacity);

    if (!data) {
        return fail(error,
                    "the host is out of memory for %u MiB of it; free some, or raise `ulimit -v`",
                    whole_mib(capacity));
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

bool buffer_append(Buffer *buffer, const void *data, size_t count, GError **error)
{
    if (!buffer_reserve(buffer, count, error)) {
        return false;
    }
    if (count > 0) {
        memcpy(buffer->data + buffer->length, data, count);
        buffer->length += count;
    }
    return true;
}

GBytes *buffer_steal(Buffer *buffer)
{
    GBytes *bytes = g_bytes_new_take(g_realloc(buffer->data, buffer->length), buffer->length);

    *buffer = (Buffer){0};
    return bytes;
}

void buffer_clear(Buffer *buffer)
{
    g_free(buffer->data);
    *buffer = (Buffer){0};
}
