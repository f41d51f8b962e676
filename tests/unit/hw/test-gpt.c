/* Tests the general-purpose timers (GPT), and the clock controller (CCM) that feeds them. */
#include "apf27-rig.h"

#define TCTL  0x00 /* control; its bits follow */
#define TPRER 0x04 /* prescaler */
#define TCMP  0x08 /* compare value */
#define TCN   0x10 /* counter */
#define TSTAT 0x14 /* status */

#define TEN         0x0001u /* enable */
#define PERCLK      0x0002u /* count the peripheral clock PERCLK1 */
#define PERCLK_BY_4 0x0004u
#define CLK32       0x0008u /* count the 32 kHz clock */
#define COMP_EN     0x0010u /* enable the compare interrupt */
#define FREE_RUN    0x0100u
#define CLEAR       0x0400u /* clear the counter when it is disabled */
#define SWR         0x8000u /* software reset */

#define CSCR   (CCM + 0x00) /* clock source control */
#define MPCTL0 (CCM + 0x04) /* the main PLL's multiplier and divider */
#define MPCTL1 (CCM + 0x08) /* the main PLL's lock flag */
#define PCDR1  (CCM + 0x1C) /* the dividers of the peripheral clocks */
#define PCCR0  (CCM + 0x20) /* this and the next: the peripherals' clock enables */
#define PCCR1  (CCM + 0x24)

/* PERCLK1 as the boot loader sets it up: the crystal, multiplied twice and divided twice.
 *
 *     32768 x 1024 x 2 x (5 + 469 / 496) x 2 / 3 / 16 */
#define PERCLK_HZ 16625003u

static uint32_t ticks_in_a_second(Rig *rig)
{
    uint32_t before = read32(rig, GPT1 + TCN);

    advance(rig, NS_PER_SECOND);
    return read32(rig, GPT1 + TCN) - before;
}

static uint32_t rate_with_control(uint32_t control, uint32_t prescaler)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TPRER, prescaler);
    write32(rig, GPT1 + TCTL, control | FREE_RUN);
    return ticks_in_a_second(rig);
}

static uint32_t rate_after_clock_write(uint32_t address, uint32_t value)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TCTL, TEN | PERCLK | FREE_RUN);
    advance(rig, NS_PER_SECOND);
    write32(rig, address, value);
    ASSERT_READS(rig, GPT1 + TCN, PERCLK_HZ);
    return ticks_in_a_second(rig);
}

static void test_sources(void)
{
    g_assert_cmpuint(rate_with_control(TEN | PERCLK, 0), ==, PERCLK_HZ);
    g_assert_cmpuint(rate_with_control(TEN | PERCLK, 2047), ==, PERCLK_HZ / 2048);
    g_assert_cmpuint(rate_with_control(TEN | PERCLK_BY_4, 2), ==, PERCLK_HZ / 12);
    g_assert_cmpuint(rate_with_control(TEN | CLK32, 0), ==, 32768);
    g_assert_cmpuint(rate_with_control(TEN, 0), ==, 0);
    g_assert_cmpuint(rate_with_control(PERCLK, 0), ==, 0);
}

static void test_clock_module_sets_the_rate(void)
{
    uint32_t fpm_hz = 32768 * 1024;

    g_assert_cmpuint(rate_after_clock_write(PCDR1, 31), ==, PERCLK_HZ / 2);
    g_assert_cmpuint(rate_after_clock_write(MPCTL0, 6 << 10), ==, fpm_hz / 2);
    g_assert_cmpuint(rate_after_clock_write(MPCTL0, 1 << 26 | 6 << 10), ==, fpm_hz / 4);
    g_assert_cmpuint(rate_after_clock_write(MPCTL0, 5 << 10 | 0x202), ==, fpm_hz / 4);
    g_assert_cmpuint(rate_after_clock_write(PCCR0, 0), ==, 0);
    g_assert_cmpuint(rate_after_clock_write(PCCR1, 0), ==, 0);
    g_assert_cmpuint(rate_after_clock_write(CSCR, 0x43018105), ==, 0); /* no 26 MHz crystal */
}

static void test_pll_locks_at_once(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, MPCTL1, 0);
    write32(rig, CSCR, 0x4300810D | 3 << 18);
    ASSERT_READS(rig, CSCR, 0x4300810D);
    ASSERT_READS(rig, MPCTL1, 0x8000);
}

static void test_accesses_lose_no_time(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TCTL, TEN | CLK32 | FREE_RUN);
    for (uint32_t i = 0; i < 100000; i++) {
        advance(rig, 10 * MICROSECOND);
        write32(rig, GPT1 + TCTL, TEN | CLK32 | FREE_RUN | (i % 2 ? COMP_EN : 0));
        write32(rig, GPT1 + TCMP, read32(rig, GPT1 + TCN) + 100);
    }
    ASSERT_READS(rig, GPT1 + TCN, 32768);
}

static void test_compare_fires_on_its_nanosecond(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TCMP, 32768);
    write32(rig, GPT1 + TCTL, TEN | CLK32 | FREE_RUN);
    g_assert_true(no_timer_is_armed(rig));
    write32(rig, GPT1 + TCTL, TEN | CLK32 | FREE_RUN | COMP_EN);
    advance(rig, NS_PER_SECOND - 1);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
    advance(rig, 1);
    g_assert_cmphex(interrupt_requests(rig), ==, 1u << 26);
    g_assert_true(no_timer_is_armed(rig));

    write32(rig, GPT1 + TSTAT, 0);
    ASSERT_READS(rig, GPT1 + TSTAT, 1);
    write32(rig, GPT1 + TSTAT, 1);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
    g_assert_cmpuint(ticks_in_a_second(rig), ==, 32768);
    ASSERT_READS(rig, GPT1 + TSTAT, 0);
}

static void test_free_running_counter_wraps(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TCTL, TEN | PERCLK | FREE_RUN | COMP_EN);
    advance(rig, NS_PER_SECOND);
    write32(rig, GPT1 + TCMP, 5);
    advance(rig, 257 * NS_PER_SECOND);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
    advance(rig, NS_PER_SECOND);
    g_assert_cmphex(interrupt_requests(rig), ==, 1u << 26);
    ASSERT_READS(rig, GPT1 + TCN, (uint32_t)(UINT64_C(259) * PERCLK_HZ));
}

/* The reference is a counter that really steps, one tick at a time. */
static void test_against_a_stepped_counter(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    g_autoptr(GRand) random = g_rand_new_with_seed(27);
    uint32_t count = 0;
    uint32_t compare = 10;
    bool flag = false;

    write32(rig, GPT1 + TPRER, 63); /* 512 Hz: a whole number of nanoseconds a tick */
    write32(rig, GPT1 + TCMP, compare);
    write32(rig, GPT1 + TCTL, TEN | CLK32 | COMP_EN);
    for (uint32_t step = 0; step < 20000; step++) {
        int32_t ticks = g_rand_int_range(random, 0, step % 8 ? 3 : 40);

        advance(rig, ticks * (NS_PER_SECOND / 512));
        while (ticks-- > 0) {
            count = count == compare ? 0 : count + 1;
            flag |= count == compare;
        }
        g_assert_cmpint(interrupt_requests(rig) != 0, ==, flag);
        ASSERT_READS(rig, GPT1 + TCN, count);
        if (g_rand_boolean(random)) {
            write32(rig, GPT1 + TSTAT, 1);
            flag = false;
        } else if (g_rand_boolean(random)) {
            compare = count + g_rand_int(random) % 8;
            write32(rig, GPT1 + TCMP, compare);
        }
    }
}

static void test_disable_and_software_reset(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, GPT1 + TCTL, TEN | CLK32);
    advance(rig, NS_PER_SECOND);
    write32(rig, GPT1 + TCTL, CLK32);
    advance(rig, NS_PER_SECOND);
    ASSERT_READS(rig, GPT1 + TCN, 32768);
    write32(rig, GPT1 + TCTL, CLK32 | CLEAR);
    ASSERT_READS(rig, GPT1 + TCN, 0);

    write32(rig, GPT1 + TCMP, 100);
    write32(rig, GPT1 + TCTL, TEN | CLK32 | COMP_EN);
    advance(rig, NS_PER_SECOND);
    write32(rig, GPT1 + TCTL, SWR | TEN | CLK32);
    ASSERT_READS(rig, GPT1 + TCTL, TEN);
    ASSERT_READS(rig, GPT1 + TCMP, UINT32_MAX);
    ASSERT_READS(rig, GPT1 + TCN, 0);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/gpt/sources", test_sources);
    g_test_add_func("/gpt/clock-module-sets-the-rate", test_clock_module_sets_the_rate);
    g_test_add_func("/gpt/pll-locks-at-once", test_pll_locks_at_once);
    g_test_add_func("/gpt/accesses-lose-no-time", test_accesses_lose_no_time);
    g_test_add_func("/gpt/compare-fires-on-its-nanosecond", test_compare_fires_on_its_nanosecond);
    g_test_add_func("/gpt/free-running-counter-wraps", test_free_running_counter_wraps);
    g_test_add_func("/gpt/against-a-stepped-counter", test_against_a_stepped_counter);
    g_test_add_func("/gpt/disable-and-software-reset", test_disable_and_software_reset);
    return g_test_run();
}
