/* Taking words apart. Bit 0 is the lowest, and a range of bits is written as in hardware manuals:
 * highest first, with both ends included. */
#ifndef UTIL_BITS_H
#define UTIL_BITS_H

#include <stdbool.h>
#include <stdint.h>

static inline bool bit(uint32_t word, unsigned position)
{
    return word >> position & 1;
}

/* bits(0xABCD, 11, 4) is 0xBC. */
static inline uint32_t bits(uint32_t word, unsigned high, unsigned low)
{
    return word >> low & (UINT32_MAX >> (31 - high + low));
}

/* As bits(), but sign-extended: signed_bits(0xABCD, 11, 4) is 0xFFFFFFBC. */
static inline uint32_t signed_bits(uint32_t word, unsigned high, unsigned low)
{
    return (uint32_t)((int32_t)(word << (31 - high)) >> (31 - high + low));
}

static inline uint32_t rotate_right(uint32_t word, unsigned count)
{
    return word >> (count & 31) | word << (-count & 31);
}

/* The mask of the lowest `size` bytes of a word, for a size from 1 to 4. */
static inline uint32_t byte_mask(unsigned size)
{
    return UINT32_MAX >> (32 - 8 * size);
}

/* A register's field is given a name by defining its mask:
 *
 *     #define CONTROL_DIVIDER BIT_RANGE(11, 4)
 *
 * get_field(0xABCD, CONTROL_DIVIDER) is then 0xBC, and make_field(0xBC, CONTROL_DIVIDER) is 0xBC0.
 */
#define BIT_RANGE(high, low) ((UINT32_MAX >> (31 - (high) + (low))) << (low))

static inline uint32_t get_field(uint32_t word, uint32_t mask)
{
    return (word & mask) >> __builtin_ctz(mask);
}

static inline uint32_t make_field(uint32_t value, uint32_t mask)
{
    return value << __builtin_ctz(mask) & mask;
}

#endif
