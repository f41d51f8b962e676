/* The CRC-32 of Ethernet, gzip and PNG. */
#ifndef UTIL_CRC32_H
#define UTIL_CRC32_H

#include <libdeflate.h>
#include <stdint.h>

/* Add more data to the CRC of what came before it. */
static inline uint32_t crc32_continue(uint32_t crc, const void *data, size_t length)
{
    return libdeflate_crc32(crc, data, length);
}

static inline uint32_t crc32_of(const void *data, size_t length)
{
    return crc32_continue(0, data, length);
}

#endif
