/* Reading a file's contents, held in a GBytes, with every access checked against its size. */
#ifndef UTIL_BYTES_H
#define UTIL_BYTES_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#include "util/units.h"

/* The size limit of a kernel or initrd. Each must fit in one RAM bank, and no board's is larger. */
#define MAX_IMAGE_SIZE (256 * MIB)

/* The little-endian or big-endian word at `offset`; 0 if it is not wholly within the bytes. */
uint32_t bytes_le32(GBytes *bytes, uint64_t offset);
uint32_t bytes_be32(GBytes *bytes, uint64_t offset);

/* Copy `length` bytes from `offset` to `data`. Returns false if they are not all there. */
bool bytes_read(GBytes *bytes, uint64_t offset, void *data, size_t length);

/* Is the string `magic`, without its NUL, at `offset`? */
bool bytes_match(GBytes *bytes, uint64_t offset, const char *magic);

/* Does the pattern occur anywhere? */
bool bytes_contain(GBytes *bytes, const void *pattern, size_t length);

/* Guess from the first few hundred bytes whether this is a text file. */
bool bytes_look_like_text(GBytes *bytes);

/* The bytes from `offset` to the end, without a copy. The offset must be at most the size. */
GBytes *bytes_from(GBytes *bytes, size_t offset);

/* Read a whole file, and refuse an empty one. A regular file is mapped into memory, whatever its
 * size, so the caller must limit how much of it is looked at. A pipe may deliver up to
 * `stream_limit` bytes, and unless it carries an ELF file, no more than MAX_IMAGE_SIZE. */
GBytes *bytes_from_file(const char *path, size_t stream_limit, GError **error);

/* `alignment` must be a power of two. */
static inline uint64_t align_up(uint64_t value, uint32_t alignment)
{
    return (value + alignment - 1) & ~(uint64_t)(alignment - 1);
}

/* A size in MiB, rounded up, for messages. */
static inline uint32_t whole_mib(uint64_t size)
{
    return (uint32_t)(align_up(size, MIB) / MIB);
}

#endif
