/* Memory whose size a file decides. Unlike GLib's arrays, it reports running out as an error. */
#ifndef HW_LOADER_BUFFER_H
#define HW_LOADER_BUFFER_H

#include "util/bytes.h"

/* Starts as {0}. */
typedef struct Buffer {
    uint8_t *data;
    size_t length;
    size_t capacity;
} Buffer;

/* Make room for `count` more bytes after the first `length`. */
bool buffer_reserve(Buffer *buffer, size_t count, GError **error);
bool buffer_append(Buffer *buffer, const void *data, size_t count, GError **error);

/* Hand over the contents, and leave the buffer empty. */
GBytes *buffer_steal(Buffer *buffer);

void buffer_clear(Buffer *buffer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Buffer, buffer_clear)

#endif
