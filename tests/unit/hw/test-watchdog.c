/* The watchdog, through its registers. */
#include "apf27-rig.h"

#define WCR  (WATCHDOG + 0) /* control */
#define WSR  (WATCHDOG + 2) /* service: 0x5555 and then 0xAAAA restart the countdown */
#define WRSR (WATCHDOG + 4) /* the cause of the last reset */

#define IDLE        0x0030u /* WCR after a reset */
#define WDZST       0x0001u /* suspend the watchdog in low-power modes */
#define WDE         0x0004u /* enable */
#define WRE         0x0008u /* a time-out drives a pin instead of resetting */
#define TWO_SECONDS 0x0300u

static uint32_t status_after_reset(Rig *rig)
{
    board_reset(rig->board);
    g_assert_cmphex(read_sized(rig, WCR, 2), ==, IDLE);
    g_assert_false(board_can_wake_cpu(rig->board, 0));
    return read_sized(rig, WRSR, 2);
}

static void test_reset_causes(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    g_assert_cmphex(status_after_reset(rig), ==, 0x10);
    advance(rig, 1);
    write_sized(rig, WCR, 2, 0);
    write_sized(rig, WCR, 2, 0);
    g_assert_cmpuint(rig->resets, ==, 1);
    g_assert_true(board_can_wake_cpu(rig->board, 0));
    g_assert_cmphex(status_after_reset(rig), ==, 0x01);
    write_sized(rig, WCR, 2, IDLE | WDE);
    advance(rig, NS_PER_SECOND);
    g_assert_cmphex(status_after_reset(rig), ==, 0x02);
    g_assert_cmphex(status_after_reset(rig), ==, 0x08);
}

static void test_service(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write_sized(rig, WCR, 2, IDLE | WDE | TWO_SECONDS);
    g_assert_true(board_can_wake_cpu(rig->board, 0));
    advance(rig, NS_PER_SECOND);
    write_sized(rig, WSR, 2, 0x5555);
    write_sized(rig, WSR, 2, 0xAAAA);
    advance(rig, 2 * NS_PER_SECOND - 1);
    g_assert_cmpuint(rig->resets, ==, 0);

    /* None of these writes restarts the countdown. */
    write_sized(rig, WSR, 2, 0xAAAA);
    write_sized(rig, WSR, 2, 0x5555);
    write_sized(rig, WCR, 2, IDLE | WDE | TWO_SECONDS);
    advance(rig, 1);
    g_assert_cmpuint(rig->resets, ==, 1);
}

static void test_cannot_be_switched_off(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write_sized(rig, WCR, 2, IDLE | WDE);
    write_sized(rig, WCR, 2, IDLE | WDZST);
    g_assert_cmphex(read_sized(rig, WCR, 2), ==, IDLE | WDE);
    advance(rig, NS_PER_SECOND / 2);
    g_assert_cmpuint(rig->resets, ==, 1);
}

static void test_time_out_to_the_pin(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write_sized(rig, WCR, 2, IDLE | WDE | WRE);
    g_assert_false(board_can_wake_cpu(rig->board, 0));
    advance(rig, NS_PER_SECOND);
    g_assert_cmpuint(rig->resets, ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/watchdog/reset-causes", test_reset_causes);
    g_test_add_func("/watchdog/service", test_service);
    g_test_add_func("/watchdog/cannot-be-switched-off", test_cannot_be_switched_off);
    g_test_add_func("/watchdog/time-out-to-the-pin", test_time_out_to_the_pin);
    return g_test_run();
}
