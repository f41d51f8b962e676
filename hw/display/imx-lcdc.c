/* The i.MX27 LCD controller (LCDC), which shows a frame buffer in RAM on a panel. This file has its
 * registers and frame interrupts, and imx-lcdc-picture.c does the drawing. The i.MX27 reference
 * manual (MCIMX27RM) describes it.
 *
 * Signal polarities, contrast, self-refresh and AUS mode are not modelled: their registers only
 * keep their values. The error flags are never set. */
#include "imx-lcdc-state.h"

#include <string.h>

#define PALETTES_OFFSET 0x800u
#define PALETTE_ENTRY   0x3FFFFu /* the mask for an entry's 18 bits */

#define LISR_FRAME        0x03u /* beginning and end of a frame, which are set together here */
#define LISR_WINDOW_FRAME 0x30u /* the same for the graphic window */

/* A lower limit, so that a tiny picture cannot flood the host with timer events. No real panel is
 * this fast. */
#define SHORTEST_FRAME_NS UINT64_C(1000000)

static const struct {
    uint32_t power_on;
    uint32_t writable;
} register_bits[REGISTER_COUNT] = {
    [LSSAR] = {0, ~3u},
    [LSR] = {0, 0x13F003FF},
    [LVPWR] = {0, 0x3FF},
    [LCPR] = {0, 0xD3FF03FF},
    [LCWHBR] = {0x010100FF, 0x9F1F00FF},
    [LCCMR] = {0, 0x3FFFF},
    [LPCR] = {0, UINT32_MAX},
    [LHCR] = {0, 0xFC00FFFF},
    [LVCR] = {0, 0xFC00FFFF},
    [LPOR] = {0, 0x1F},
    [LSCR] = {0x400C0373, 0xFCFF0FFF},
    [LPCCR] = {0, 0x01FF87FF},
    [LDCR] = {0x80100004, 0x807F007F},
    [LRMCR] = {0, 0x1},
    [LICR] = {0, 0x15},
    [LIER] = {0, 0xFF},
    [LGWSAR] = {0, ~3u},
    [LGWSR] = {0, 0x03F003FF},
    [LGWVPWR] = {0, 0x3FF},
    [LGWPOR] = {0, 0x1F},
    [LGWPR] = {0, 0x03FF03FF},
    [LGWCR] = {0, 0xFFE3FFFF},
    [LGWDCR] = {0x80100004, 0x807F007F},
    [LAUSCR] = {0, 0x80FFFFFF},
    [LAUSCCR] = {0, 0x00FFFFFF},
};

/* Fields of LHCR, in pixels, and of LVCR, in lines. LHCR's are stored minus 3, 1 and 1. */
#define TIMING_AFTER_SYNC  BIT_RANGE(7, 0)   /* the margin between the sync pulse and the picture */
#define TIMING_BEFORE_SYNC BIT_RANGE(15, 8)  /* the margin on the other side */
#define TIMING_SYNC        BIT_RANGE(31, 26) /* the pulse's length */

/* A line lasts for its pixels, a sync pulse and a margin on each side; a frame likewise for its
 * lines. The result is 0 if the controller is stopped. */
static uint64_t frame_length_ns(const Lcdc *lcdc)
{
    uint32_t size = lcdc->registers[LSR];
    uint32_t horizontal = lcdc->registers[LHCR];
    uint32_t vertical = lcdc->registers[LVCR];

    if (lcdc->clock.hz == 0 || lcdc_width(size) == 0 || lcdc_height(size) == 0) {
        return 0;
    }
    uint64_t line = lcdc_width(size) + (get_field(horizontal, TIMING_SYNC) + 1) +
                    (get_field(horizontal, TIMING_BEFORE_SYNC) + 1) +
                    (get_field(horizontal, TIMING_AFTER_SYNC) + 3);
    uint64_t lines = lcdc_height(size) + get_field(vertical, TIMING_SYNC) +
                     get_field(vertical, TIMING_BEFORE_SYNC) +
                     get_field(vertical, TIMING_AFTER_SYNC);
    uint64_t divider = get_field(lcdc->registers[LPCR], LPCR_PCD) + 1;

    return MAX(line * lines * divider * NS_PER_SECOND / lcdc->clock.hz, SHORTEST_FRAME_NS);
}

static uint32_t frame_events(const Lcdc *lcdc)
{
    return LISR_FRAME | (lcdc->registers[LGWCR] & LGWCR_GWE ? LISR_WINDOW_FRAME : 0);
}

/* Sets the flags of any frame that has ended since the last call. Doing this on demand means that
 * no timer has to run unless a frame interrupt is enabled. */
static void catch_up(Device *device)
{
    Lcdc *lcdc = (Lcdc *)device;
    uint64_t elapsed_ns = (uint64_t)device_now_ns(device) - lcdc->frame_start_ns;

    if (lcdc->frame_ns > 0 && elapsed_ns >= lcdc->frame_ns) {
        lcdc->frame_start_ns += elapsed_ns - elapsed_ns % lcdc->frame_ns;
        lcdc->registers[LISR] |= frame_events(lcdc);
    }
}

static void update_interrupt(Lcdc *lcdc)
{
    uint32_t enabled = lcdc->registers[LIER];

    irq_set(&lcdc->device.irq, lcdc->registers[LISR] & enabled);
    if (lcdc->frame_ns > 0 && (enabled & frame_events(lcdc) & ~lcdc->registers[LISR])) {
        timer_arm(&lcdc->frame_timer, (int64_t)(lcdc->frame_start_ns + lcdc->frame_ns));
    } else {
        timer_cancel(&lcdc->frame_timer);
    }
}

/* Starts a new frame if the registers or the clock have changed the length of a frame. */
static void update_timing(Lcdc *lcdc)
{
    uint64_t frame_ns = frame_length_ns(lcdc);
    uint64_t now_ns = (uint64_t)device_now_ns(&lcdc->device);

    if (frame_ns != lcdc->frame_ns || lcdc->frame_start_ns > now_ns) {
        lcdc->frame_ns = frame_ns;
        lcdc->frame_start_ns = frame_ns ? now_ns : 0;
    }
    update_interrupt(lcdc);
}

static void frame_ended(void *opaque)
{
    catch_up(opaque);
    update_interrupt(opaque);
}

static void clock_changed(void *opaque, const ClockInput *input G_GNUC_UNUSED)
{
    catch_up(opaque);
    update_timing(opaque);
}

static bool is_writable_register(uint32_t index)
{
    return index < REGISTER_COUNT && register_bits[index].writable;
}

static uint32_t read_and_clear_status(Lcdc *lcdc)
{
    catch_up(&lcdc->device);
    uint32_t status = lcdc->registers[LISR];

    lcdc->registers[LISR] = 0;
    update_interrupt(lcdc);
    return status;
}

static uint32_t lcdc_read(Device *device, uint32_t offset)
{
    Lcdc *lcdc = (Lcdc *)device;
    uint32_t index = offset / 4;

    if (offset >= PALETTES_OFFSET) {
        return lcdc->palettes[(offset - PALETTES_OFFSET) / 4];
    }
    if (index == LISR) {
        return read_and_clear_status(lcdc);
    }
    return is_writable_register(index) ? lcdc->registers[index] : device_bad_read(device, offset);
}

static void lcdc_write(Device *device, uint32_t offset, uint32_t value)
{
    Lcdc *lcdc = (Lcdc *)device;
    uint32_t index = offset / 4;

    if (offset >= PALETTES_OFFSET) {
        lcdc->palettes[(offset - PALETTES_OFFSET) / 4] = value & PALETTE_ENTRY;
    } else if (is_writable_register(index)) {
        catch_up(device);
        lcdc->registers[index] = value & register_bits[index].writable;
        update_timing(lcdc);
    } else if (index != LISR) {
        device_bad_write(device, offset, value);
    }
}

static void lcdc_reset(Device *device)
{
    Lcdc *lcdc = (Lcdc *)device;

    for (size_t i = 0; i < REGISTER_COUNT; i++) {
        lcdc->registers[i] = register_bits[i].power_on;
    }
    memset(lcdc->palettes, 0, sizeof(lcdc->palettes));
    lcdc->frame_start_ns = 0;
    lcdc->frame_ns = 0;
    update_interrupt(lcdc);
}

static void lcdc_init(Device *device)
{
    Lcdc *lcdc = (Lcdc *)device;

    timer_init(&lcdc->frame_timer, device->clocks, CLOCK_KIND_VIRTUAL, frame_ended, lcdc);
}

static void lcdc_after_load(Device *device)
{
    Lcdc *lcdc = (Lcdc *)device;

    update_timing(lcdc);
}

void imx_lcdc_connect(Device *device, AddressSpace *space, ClockOutput *clock, Screen *screen)
{
    Lcdc *lcdc = (Lcdc *)device;

    lcdc->space = space;
    clock_signal_connect(clock, &lcdc->clock, clock_changed, lcdc);
    if (screen) {
        *screen = (Screen){.update = lcdc_update_picture, .opaque = lcdc};
    }
}

#define LCDC_REGISTER(name) STATE_REGISTER(#name, Lcdc, registers[name], 4 * (name))

static const StateField lcdc_state[] = {
    LCDC_REGISTER(LSSAR),
    LCDC_REGISTER(LSR),
    LCDC_REGISTER(LVPWR),
    LCDC_REGISTER(LCPR),
    LCDC_REGISTER(LCWHBR),
    LCDC_REGISTER(LCCMR),
    LCDC_REGISTER(LPCR),
    LCDC_REGISTER(LHCR),
    LCDC_REGISTER(LVCR),
    LCDC_REGISTER(LPOR),
    LCDC_REGISTER(LSCR),
    LCDC_REGISTER(LPCCR),
    LCDC_REGISTER(LDCR),
    LCDC_REGISTER(LRMCR),
    LCDC_REGISTER(LICR),
    LCDC_REGISTER(LIER),
    STATE_STATUS("LISR", Lcdc, registers[LISR], 4 * LISR),
    LCDC_REGISTER(LGWSAR),
    LCDC_REGISTER(LGWSR),
    LCDC_REGISTER(LGWVPWR),
    LCDC_REGISTER(LGWPOR),
    LCDC_REGISTER(LGWPR),
    LCDC_REGISTER(LGWCR),
    LCDC_REGISTER(LGWDCR),
    LCDC_REGISTER(LAUSCR),
    LCDC_REGISTER(LAUSCCR),
    STATE_BUFFER("palettes", Lcdc, palettes),
    STATE_NUMBER("frame_start_ns", Lcdc, frame_start_ns),
    STATE_NUMBER("frame_ns", Lcdc, frame_ns),
    STATE_TIMER("frame_timer", Lcdc, frame_timer),
    STATE_END,
};

const DeviceType imx_lcdc_type = {
    .name = "imx-lcdc",
    .description = "display",
    .instance_size = sizeof(Lcdc),
    .region_size = 0x1000,
    .register_size = 4,
    .read = lcdc_read,
    .write = lcdc_write,
    .init = lcdc_init,
    .reset = lcdc_reset,
    .state = lcdc_state,
    .before_save = catch_up,
    .after_load = lcdc_after_load,
};
