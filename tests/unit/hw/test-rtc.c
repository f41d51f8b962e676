/* The SoC's real-time clock, through its registers. */
#include "apf27-rig.h"

#define HOURMIN  0x10007000u
#define SECONDS  0x10007004u
#define ALRM_HM  0x10007008u
#define ALRM_SEC 0x1000700Cu
#define RTCCTL   0x10007010u /* control */
#define RTCISR   0x10007014u /* interrupt status */
#define RTCIENR  0x10007018u /* interrupt enables */
#define STPWCH   0x1000701Cu /* stopwatch: minutes until its interrupt */
#define DAYR     0x10007020u /* the count of days */
#define DAYALARM 0x10007024u

#define INTERRUPT 22

static Rig *rig_before_midnight(void)
{
    Rig *rig = apf27_rig();

    write32(rig, DAYR, 100);
    write32(rig, HOURMIN, 23 << 8 | 59);
    write32(rig, SECONDS, 58);
    return rig;
}

static void assert_interrupt_after(Rig *rig, uint32_t flag, int64_t ns)
{
    write32(rig, RTCISR, 0xFFFF);
    write32(rig, RTCIENR, flag);
    advance(rig, ns - 1);
    g_assert_false(is_requesting(rig, INTERRUPT));
    advance(rig, 1);
    g_assert_true(is_requesting(rig, INTERRUPT));
}

static void test_shows_the_date(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    rig->date_origin_ns = 1000000000 * NS_PER_SECOND; /* 2001-09-09 01:46:40 */
    ASSERT_READS(rig, DAYR, 11574);
    ASSERT_READS(rig, HOURMIN, 1 << 8 | 46);
    ASSERT_READS(rig, SECONDS, 40);
    g_assert_true(no_timer_is_armed(rig));
}

static void test_midnight(void)
{
    g_autoptr(Rig) rig = rig_before_midnight();

    advance(rig, NS_PER_SECOND);
    ASSERT_READS(rig, RTCISR, 0xFF90);
    advance(rig, NS_PER_SECOND);
    ASSERT_READS(rig, RTCISR, 0xFFBA);
    board_reset(rig->board);
    ASSERT_READS(rig, DAYR, 101);
    ASSERT_READS(rig, HOURMIN, 0);
    ASSERT_READS(rig, SECONDS, 0);
}

static void test_stands_while_disabled(void)
{
    g_autoptr(Rig) rig = rig_before_midnight();

    write32(rig, RTCCTL, 0);
    advance(rig, 10 * NS_PER_SECOND);
    ASSERT_READS(rig, SECONDS, 58);
    write32(rig, RTCCTL, 0x80);
    advance(rig, NS_PER_SECOND);
    ASSERT_READS(rig, SECONDS, 59);
}

static void test_interrupts(void)
{
    g_autoptr(Rig) rig = rig_before_midnight();

    write32(rig, DAYALARM, 103);
    write32(rig, ALRM_HM, 1 << 8 | 2);
    write32(rig, ALRM_SEC, 3);
    assert_interrupt_after(rig, 1 << 2, (2 + 2 * 86400 + 3723) * NS_PER_SECOND);
    write32(rig, STPWCH, 1);
    assert_interrupt_after(rig, 1 << 0, (57 + 60) * NS_PER_SECOND);
    ASSERT_READS(rig, STPWCH, 0x3F);
    assert_interrupt_after(rig, 1 << 15, NS_PER_SECOND / 512);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/rtc/shows-the-date", test_shows_the_date);
    g_test_add_func("/rtc/midnight", test_midnight);
    g_test_add_func("/rtc/stands-while-disabled", test_stands_while_disabled);
    g_test_add_func("/rtc/interrupts", test_interrupts);
    return g_test_run();
}
