/* Looking into an image without ever reading past its end. */
#ifndef UTIL_BYTES_H
#define UTIL_BYTES_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "util/units.h"

/* No -m makes room for an image that is larger than this. */
#define LARGEST_RAM_BANK (256 * MIB)

/* A word that is not wholly inside reads as 0. */
uint32_t bytes_le32(GBytes *bytes, uint64_t offset);
uint32_t bytes_be32(GBytes *bytes, uint64_t offset);

/* Copy a structure out; false if it is not wholly inside. */
bool bytes_read(GBytes *bytes, uint64_t offset, void *data, size_t length);

bool bytes_match(GBytes *bytes, uint64_t offset, const char *magic);
bool bytes_contain(GBytes *bytes, const void *pattern, size_t length);
bool bytes_look_like_text(GBytes *bytes);

/* Everything from `offset`, which must be inside or at the end. */
GBytes *bytes_from(GBytes *bytes, size_t offset);

/* A whole, non-empty file. A regular file is mapped, whatever its size, so the caller must limit
 * how much of it is looked at. A pipe is read up to `stream_limit`, and unless it holds an ELF
 * file, no further than LARGEST_RAM_BANK. */
GBytes *bytes_from_file(const char *path, size_t stream_limit, GError **error);

static inline uint64_t align_up(uint64_t value, uint32_t alignment)
{
    return (value + alignment - 1) & ~(uint64_t)(alignment - 1);
}

static inline uint32_t whole_mib(uint64_t size)
{
    return (uint32_t)(align_up(size, MIB) / MIB);
}

#endif
