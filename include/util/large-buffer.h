/* Allocations whose size a file or a guest decides, and which may be more than the host has. */
#ifndef UTIL_LARGE_BUFFER_H
#define UTIL_LARGE_BUFFER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* GLib aborts when an allocation fails, so call this before a large one. It returns true if `size`
 * bytes are available and a reserve for small allocations remains. Otherwise it sets errno. */
bool memory_can_spare(size_t size);

/* As memory_can_spare(), but a failure is reported as an error. */
bool memory_check(size_t size, GError **error);

/* Make room for `extra` more bytes, so that appending those cannot abort. */
bool memory_reserve_in(GString *buffer, size_t extra, GError **error);

/* Allocate a buffer that is about to be filled completely. A large one is put on the host's huge
 * pages, because a page fault for every 4 KiB would cost more than the filling. The caller fills it
 * through *data before it shares the result. */
GBytes *large_buffer_new(size_t size, uint8_t **data, GError **error);

#endif
