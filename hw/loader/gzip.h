/* Unpacking gzip streams. */
#ifndef HW_LOADER_GZIP_H
#define HW_LOADER_GZIP_H

#include "util/bytes.h"

#define GZIP_MAGIC "\x1f\x8b\x08"

/* Unpack the stream that `bytes` starts with, to at most `limit` bytes, and check its CRC.
 * `packed_size`, if not NULL, receives the length of the stream. */
GBytes *gzip_unpack(GBytes *bytes, size_t limit, size_t *packed_size, GError **error);

#endif
