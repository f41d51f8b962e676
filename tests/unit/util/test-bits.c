/* Tests util/bits.h for every range of bits, against a loop that takes one bit at a time. */
#include <glib.h>

#include "util/bits.h"

#define WORD 0xA53C96E1u

static void check_range(unsigned high, unsigned low)
{
    uint32_t mask = 0;
    uint32_t value = 0;

    for (unsigned position = low; position <= high; position++) {
        mask |= 1u << position;
        value |= (uint32_t)bit(WORD, position) << (position - low);
    }
    uint32_t sign = bit(WORD, high) ? ~(mask >> low) : 0;

    g_assert_cmphex(BIT_RANGE(high, low), ==, mask);
    g_assert_cmphex(bits(WORD, high, low), ==, value);
    g_assert_cmphex(signed_bits(WORD, high, low), ==, sign | value);
    g_assert_cmphex(get_field(WORD, mask), ==, value);
    g_assert_cmphex(make_field(value, mask), ==, WORD & mask);
    g_assert_cmphex(make_field(UINT32_MAX, mask), ==, mask);
}

static void test_every_range(void)
{
    for (unsigned high = 0; high < 32; high++) {
        for (unsigned low = 0; low <= high; low++) {
            check_range(high, low);
        }
    }
}

static void test_rotation(void)
{
    g_assert_cmphex(rotate_right(WORD, 0), ==, WORD);
    g_assert_cmphex(rotate_right(WORD, 8), ==, 0xE1A53C96u);
    g_assert_cmphex(rotate_right(WORD, 32), ==, WORD);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/bits/every-range", test_every_range);
    g_test_add_func("/bits/rotation", test_rotation);
    return g_test_run();
}
