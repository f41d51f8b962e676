/* Buffers of some MiB that are filled at once, where a fault for each small page would cost more
 * than the filling. */
#ifndef HOST_LARGE_BUFFER_H
#define HOST_LARGE_BUFFER_H

#include <glib.h>
#include <stdint.h>

/* The bytes are not cleared. The caller fills them through *data before it shares the result. */
GBytes *large_buffer_new(size_t size, uint8_t **data, GError **error);

#endif
