/* Memory whose size a file or a guest decides, and which the host may not have. */
#ifndef UTIL_LARGE_BUFFER_H
#define UTIL_LARGE_BUFFER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* GLib aborts when an allocation fails, so ask here first. True means that a reserve for small
 * allocations remains as well; false sets errno. */
bool memory_can_spare(size_t size);

/* The same, with an error. */
bool memory_check(size_t size, GError **error);

/* Make room for `extra` more bytes, so that appending those cannot abort. */
bool memory_reserve_in(GString *buffer, size_t extra, GError **error);

/* On huge pages, for a buffer that is filled at once: a fault for each small page would cost more
 * than the filling. The caller fills it through *data before it shares the result. */
GBytes *large_buffer_new(size_t size, uint8_t **data, GError **error);

#endif
