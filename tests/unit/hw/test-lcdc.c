/* Tests the LCD controller (LCDC), by setting its registers and looking at its picture. The header
 * imx-lcdc-state.h describes the registers. */
#include "apf27-rig.h"

#include "../../../hw/display/imx-lcdc-state.h"

#define LCDC    0x10021000u
#define PALETTE (LCDC + 0x800)
#define PIXELS  0xA0010000u
#define OVERLAY 0xA0020000u

#define TFT          (LPCR_TFT | LPCR_COLOR)
#define DEPTH(code)  ((code) << 25)
#define SIXTEEN_BITS (TFT | DEPTH(5))

static void set(Rig *rig, uint32_t index, uint32_t value)
{
    write32(rig, LCDC + 4 * index, value);
}

/* Sets up a picture of 32 x 4 pixels, with 128 bytes from row to row, and starts the LCDC's
 * clocks. */
static Rig *rig_with_screen_on(uint32_t panel)
{
    Rig *rig = apf27_rig();

    set(rig, LSSAR, PIXELS);
    set(rig, LSR, 2 << 20 | 4);
    set(rig, LVPWR, 32);
    set(rig, LPCR, panel);
    write32(rig, CCM + 0x20, read32(rig, CCM + 0x20) | 1u << 14);
    write32(rig, CCM + 0x24, read32(rig, CCM + 0x24) | 1u << 15 | 1u << 8);
    return rig;
}

static bool update(const Rig *rig, Picture *picture)
{
    return lcdc_update_picture(board_find_device(rig->board, "lcdc"), picture);
}

static uint32_t pixel(const Rig *rig, uint32_t x, uint32_t y)
{
    g_autoptr(Picture) picture = picture_new(800, 480);

    update(rig, picture);
    return picture->pixels[y * picture->width + x];
}

static void test_depths(void)
{
    static const struct {
        uint32_t panel;
        uint32_t word;
        uint32_t first;
        uint32_t second;
    } cases[] = {
        {DEPTH(0) | LPCR_SWAP_SEL, 0x80, 0xFFFFFF, 0},
        {DEPTH(0) | LPCR_END_SEL | LPCR_PIXPOL, 0x80000000, 0, 0xFFFFFF},
        {DEPTH(1) | LPCR_SWAP_SEL, 0x60, 0x333333, 0x777777},
        {DEPTH(2) | LPCR_SWAP_SEL, 0x12, 0x555555, 0xFFFFFF},
        {DEPTH(2) | LPCR_SWAP_SEL | LPCR_COLOR, 0x12, 0x00AA55, 0x0033FF},
        {DEPTH(3) | LPCR_SWAP_SEL | TFT, 0x0302, 0x0000FF, 0xFF0000},
        {DEPTH(3) | TFT, 0x0302, 0xFF0000, 0x0000FF},
        {DEPTH(4) | TFT, 0x0F000123, 0x112233, 0xFF0000},
        {DEPTH(5) | TFT, 0x07E0F800, 0xFF0000, 0x00FF00},
        {DEPTH(5) | TFT | LPCR_END_SEL, 0x07E0F800, 0x00FF00, 0xFF0000},
        {DEPTH(6) | TFT, 0xFFFC8003, 0xFF8200, 0},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Rig) rig = rig_with_screen_on(cases[i].panel);

        write32(rig, PALETTE + 4, 0x000A5);
        write32(rig, PALETTE + 8, 0x0003F);
        write32(rig, PALETTE + 12, 0x3F000);
        write32(rig, PIXELS + 128, cases[i].word);
        g_assert_cmphex(pixel(rig, 0, 1), ==, cases[i].first);
        g_assert_cmphex(pixel(rig, 1, 1), ==, cases[i].second);
    }
}

static void test_draws_only_on_change(void)
{
    g_autoptr(Rig) rig = rig_with_screen_on(SIXTEEN_BITS);
    g_autoptr(Picture) picture = picture_new(800, 480);

    g_assert_true(update(rig, picture));
    g_assert_true(picture->width == 32 && picture->height == 4);
    write32(rig, PIXELS + 64, 1); /* in the padding after the first row */
    advance(rig, NS_PER_SECOND);
    g_assert_false(update(rig, picture));
    write32(rig, PIXELS + 3 * 128 + 60, 0xFFFF0000);
    g_assert_true(update(rig, picture));
    g_assert_cmphex(picture->pixels[127], ==, 0xFFFFFF);
    write32(rig, CCM + 0x24, 0);
    g_assert_true(update(rig, picture));
    g_assert_cmphex(picture->pixels[127], ==, 0);
    g_assert_false(update(rig, picture));
}

static void test_panning_and_reverse_scan(void)
{
    g_autoptr(Rig) rig = rig_with_screen_on(SIXTEEN_BITS | LPCR_REV_VS);

    write32(rig, PIXELS - 128, 0x001F0000);
    set(rig, LPOR, 16);
    g_assert_cmphex(pixel(rig, 0, 1), ==, 0x0000FF);
}

static void test_window_and_cursor(void)
{
    g_autoptr(Rig) rig = rig_with_screen_on(SIXTEEN_BITS);

    write32(rig, PIXELS + 128 + 60, 0x001F001F);
    write32(rig, OVERLAY, 0x07E0F800);
    set(rig, LGWSAR, OVERLAY);
    set(rig, LGWSR, 1 << 20 | 9);
    set(rig, LGWPR, 30 << 16 | 1);
    set(rig, LGWCR, 0x33u << 24 | LGWCR_GWE | LGWCR_GWCKE | 0x3F << 6);
    g_assert_cmphex(pixel(rig, 30, 1), ==, 0x3300CC);
    g_assert_cmphex(pixel(rig, 31, 1), ==, 0x0000FF);

    set(rig, LCPR, 2u << 30 | 31 << 16 | 1);
    set(rig, LCWHBR, 1u << 31 | 9 << 24 | 9 << 16 | 15);
    g_assert_cmphex(pixel(rig, 31, 1), ==, 0xFFFF00);
    advance(rig, NS_PER_SECOND / 2);
    g_assert_cmphex(pixel(rig, 31, 1), ==, 0x0000FF);
}

static void test_frame_interrupt(void)
{
    g_autoptr(Rig) rig = rig_with_screen_on(SIXTEEN_BITS);

    write32(rig, CCM + 0x1C, 0x07070707); /* 33.25 MHz, and 805 x 480 clocks a frame */
    set(rig, LSR, 50 << 20 | 480);
    g_assert_true(no_timer_is_armed(rig));
    set(rig, LIER, 2);
    advance(rig, 11600 * MICROSECOND);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
    advance(rig, 50 * MICROSECOND);
    g_assert_cmphex(interrupt_requests(rig), ==, UINT64_C(1) << 61);
    ASSERT_READS(rig, LCDC + 4 * LISR, 3);
    g_assert_cmphex(interrupt_requests(rig), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/lcdc/depths", test_depths);
    g_test_add_func("/lcdc/draws-only-on-change", test_draws_only_on_change);
    g_test_add_func("/lcdc/panning-and-reverse-scan", test_panning_and_reverse_scan);
    g_test_add_func("/lcdc/window-and-cursor", test_window_and_cursor);
    g_test_add_func("/lcdc/frame-interrupt", test_frame_interrupt);
    return g_test_run();
}
