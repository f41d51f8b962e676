/* The GPIO ports through their registers, and the panel that reaches their pins. */
#include "apf27-rig.h"

#define PORT_F 0x10015500u
#define DDIR   (PORT_F + 0x00) /* data direction */
#define OCR1   (PORT_F + 0x04) /* output configuration: what drives pins 0 to 15 */
#define DR     (PORT_F + 0x1C) /* data */
#define GIUS   (PORT_F + 0x20) /* which pins are in use as GPIO */
#define SSR    (PORT_F + 0x24) /* sample status: the levels of the pins */
#define ICR1   (PORT_F + 0x28) /* the interrupt conditions of pins 0 to 15 */
#define ICR2   (PORT_F + 0x2C) /* the same for pins 16 to 31 */
#define IMR    (PORT_F + 0x30) /* interrupt mask */
#define ISR    (PORT_F + 0x34) /* interrupt status */
#define SWR    (PORT_F + 0x3C) /* software reset */
#define PMASK  0x10015600u     /* one interrupt enable for each port */

#define INTERRUPT 8
#define BUTTON    (1u << 13)
#define LED       (1u << 14)

static void test_an_output_needs_all_three_settings(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, DR, LED);
    for (uint32_t settings = 0; settings < 8; settings++) {
        write32(rig, DDIR, settings & 1 ? LED : 0);
        write32(rig, GIUS, settings & 2 ? LED : 0);
        write32(rig, OCR1, settings & 4 ? 3u << 28 : 2u << 28);
        g_assert_cmpuint(get_signal(rig, "led"), ==, settings == 7);
        ASSERT_READS(rig, SSR, settings == 7 ? LED : 0);
    }
    write32(rig, SWR, 1);
    g_assert_cmpuint(get_signal(rig, "led"), ==, 0);
}

static void test_edges_and_levels(void)
{
    /* One row for each interrupt condition: rising edge, falling edge, high level and low level.
     * The columns say whether the interrupt is requested after the button is pressed, after the
     * flag is cleared, and after the button is released. */
    static const bool expected[4][3] = {{1, 0, 0}, {0, 0, 1}, {1, 1, 1}, {1, 0, 1}};

    for (uint32_t mode = 0; mode < 4; mode++) {
        g_autoptr(Rig) rig = apf27_rig();

        write32(rig, ICR1, mode << 26);
        write32(rig, IMR, BUTTON);
        set_signal(rig, "button", 1);
        g_assert_cmpint(is_requesting(rig, INTERRUPT), ==, expected[mode][0]);
        write32(rig, ISR, BUTTON);
        g_assert_cmpint(is_requesting(rig, INTERRUPT), ==, expected[mode][1]);
        set_signal(rig, "button", 0);
        g_assert_cmpint(is_requesting(rig, INTERRUPT), ==, expected[mode][2]);
    }
}

static void test_masks_keep_the_flag(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    write32(rig, ICR2, 1u << 30);
    set_signal(rig, "PF31", 1);
    ASSERT_READS(rig, ISR, 0);
    set_signal(rig, "pf31", 0);
    ASSERT_READS(rig, ISR, 1u << 31);
    g_assert_false(is_requesting(rig, INTERRUPT));
    write32(rig, IMR, 1u << 31);
    g_assert_true(is_requesting(rig, INTERRUPT));
    write32(rig, PMASK, 0x1F);
    g_assert_false(is_requesting(rig, INTERRUPT));
}

static void test_a_held_button_outlives_a_reset(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    set_signal(rig, "button", 1);
    board_reset(rig->board);
    ASSERT_READS(rig, SSR, BUTTON);
    ASSERT_READS(rig, ISR, 0);
}

static void test_bad_messages_do_no_harm(void)
{
    static const uint8_t too_high[] = "\xFF\xFF\xFF\xFF"
                                      "adc0 and then far too long a name";
    g_autoptr(Rig) rig = apf27_rig();

    for (size_t length = 0; length < sizeof(too_high); length++) {
        set_signal(rig, "adc0", 0);
        panel_receive(board_panel(rig->board), too_high, length);
        g_assert_cmpuint(get_signal(rig, "adc0"), ==, length == 8 ? 2500 : 0);
    }
    set_signal(rig, "led", 1);
    g_assert_cmpuint(get_signal(rig, "led"), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/gpio/an-output-needs-all-three-settings",
                    test_an_output_needs_all_three_settings);
    g_test_add_func("/gpio/edges-and-levels", test_edges_and_levels);
    g_test_add_func("/gpio/masks-keep-the-flag", test_masks_keep_the_flag);
    g_test_add_func("/gpio/a-held-button-outlives-a-reset", test_a_held_button_outlives_a_reset);
    g_test_add_func("/gpio/bad-messages-do-no-harm", test_bad_messages_do_no_harm);
    return g_test_run();
}
