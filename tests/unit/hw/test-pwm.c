/* Tests the pulse-width modulator (PWM) through its registers. */
#include "apf27-rig.h"

#define PWMCR  0x10006000u /* control */
#define PWMSR  0x10006004u /* status */
#define PWMIR  0x10006008u /* interrupt enables */
#define PWMSAR 0x1000600Cu /* sample: the length of a pulse, written through a FIFO */
#define PWMPR  0x10006010u /* period */
#define PWMCNR 0x10006014u /* counter */

#define INTERRUPT  23
#define ON_AT_1KHZ (1u | 2u << 16 | 132u << 4) /* 16.625 MHz / 133 / 125 */
#define TICK       (8 * MICROSECOND)
#define TWICE      (1u << 1) /* use each sample for two periods */
#define INVERTED   (1u << 18)
#define FE         0x08u /* status: the FIFO is nearly empty */
#define ROV        0x10u /* status: the counter has rolled over */
#define CMP        0x20u /* status: the counter has reached the sample */
#define FWE        0x40u /* status: the FIFO was written while it was full */

/* The PWM's clock, PERCLK1, is not exactly 16.625 MHz, so times may be off by a few nanoseconds. */
#define ASSERT_NEAR(ns, expected) g_assert_cmpfloat_with_epsilon(ns, expected, 10)

static Rig *rig_with_wave(uint32_t sample, uint32_t control)
{
    Rig *rig = apf27_rig();

    write32(rig, PWMPR, 123);
    write32(rig, PWMSAR, sample);
    write32(rig, PWMCR, ON_AT_1KHZ | control);
    advance(rig, TICK / 2);
    return rig;
}

static void test_wave(void)
{
    g_autoptr(Rig) rig = rig_with_wave(25, 0);

    ASSERT_NEAR(get_signal(rig, "pwm-period"), MILLISECOND);
    ASSERT_NEAR(get_signal(rig, "pwm-high"), 25 * TICK);
    g_assert_true(no_timer_is_armed(rig));
    advance(rig, 100 * MILLISECOND + 7 * TICK);
    ASSERT_READS(rig, PWMCNR, 7);
    write32(rig, PWMCR, ON_AT_1KHZ | INVERTED);
    ASSERT_NEAR(get_signal(rig, "pwm-high"), 100 * TICK);
    write32(rig, CCM + 0x1C, 0x0707070F + 16);
    ASSERT_NEAR(get_signal(rig, "pwm-period"), 2 * MILLISECOND);
    write32(rig, PWMCR, 0);
    g_assert_cmpuint(get_signal(rig, "pwm-period"), ==, 0);
}

static void test_samples_take_turns(void)
{
    g_autoptr(Rig) rig = rig_with_wave(10, TWICE);

    for (uint32_t sample = 11; sample <= 15; sample++) {
        write32(rig, PWMSAR, sample);
    }
    write32(rig, PWMSR, FE);
    ASSERT_READS(rig, PWMSR, FWE | 4);
    for (uint32_t cycle = 0; cycle < 12; cycle++) {
        ASSERT_READS(rig, PWMSAR, MIN(10 + cycle / 2, 14));
        advance(rig, MILLISECOND);
    }
    ASSERT_READS(rig, PWMSR, FWE | FE | ROV | CMP);
}

static void test_interrupts(void)
{
    g_autoptr(Rig) rig = rig_with_wave(25, 0);

    write32(rig, PWMIR, (CMP | ROV) >> 3);
    advance(rig, 24 * TICK);
    g_assert_false(is_requesting(rig, INTERRUPT));
    advance(rig, TICK);
    g_assert_true(is_requesting(rig, INTERRUPT));
    write32(rig, PWMSR, CMP);
    advance(rig, 99 * TICK);
    g_assert_false(is_requesting(rig, INTERRUPT));
    advance(rig, TICK);
    g_assert_true(is_requesting(rig, INTERRUPT));
    ASSERT_READS(rig, PWMSR, FE | ROV);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/pwm/wave", test_wave);
    g_test_add_func("/pwm/samples-take-turns", test_samples_take_turns);
    g_test_add_func("/pwm/interrupts", test_interrupts);
    return g_test_run();
}
