/* A growing byte array for data whose size a user's file decides. When the host runs out of memory
 * it reports an error, where GLib's arrays would abort. */
#ifndef UTIL_BUFFER_H
#define UTIL_BUFFER_H

#include "util/bytes.h"

/* Initialise it as {0}. */
typedef struct Buffer {
    uint8_t *data;
    size_t length;
    size_t capacity;
} Buffer;

/* Make room for `count` more bytes after the first `length`. */
bool buffer_reserve(Buffer *buffer, size_t count, GError **error);
bool buffer_append(Buffer *buffer, const void *data, size_t count, GError **error);

/* Return the contents, which the caller then owns, and leave the buffer empty. */
GBytes *buffer_steal(Buffer *buffer);

void buffer_clear(Buffer *buffer);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Buffer, buffer_clear)

#endif
