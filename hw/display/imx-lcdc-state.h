/* What the LCDC's registers (imx-lcdc.c) and its drawing (imx-lcdc-picture.c) share. */
#ifndef HW_DISPLAY_IMX_LCDC_STATE_H
#define HW_DISPLAY_IMX_LCDC_STATE_H

#include "hw/display/imx-lcdc.h"

/* Bus offsets, in words. */
enum {
    LSSAR,
    LSR,
    LVPWR,
    LCPR,
    LCWHBR,
    LCCMR,
    LPCR,
    LHCR,
    LVCR,
    LPOR,
    LSCR,
    LPCCR,
    LDCR,
    LRMCR,
    LICR,
    LIER,
    LISR,
    LGWSAR = 0x50 / 4,
    LGWSR,
    LGWVPWR,
    LGWPOR,
    LGWPR,
    LGWCR,
    LGWDCR,
    LAUSCR = 0x80 / 4,
    LAUSCCR,
    REGISTER_COUNT
};

#define LPCR_REV_VS   (1u << 16)
#define LPCR_SWAP_SEL (1u << 17)
#define LPCR_END_SEL  (1u << 18)
#define LPCR_PIXPOL   (1u << 24)
#define LPCR_COLOR    (1u << 30)
#define LPCR_TFT      (1u << 31)

#define LGWCR_GW_RVS (1u << 21)
#define LGWCR_GWE    (1u << 22)
#define LGWCR_GWCKE  (1u << 23)

#define PALETTE_SIZE 256

typedef struct Lcdc {
    Device device;
    AddressSpace *space;
    ClockInput clock;

    uint32_t registers[REGISTER_COUNT];
    uint32_t palettes[2 * PALETTE_SIZE]; /* the background's, then the graphic window's */
    uint64_t frame_start_ns;
    uint64_t frame_ns; /* 0 while the controller stands */
    Timer frame_timer;
} Lcdc;

/* LSR and LGWSR have the same layout. */
static inline uint32_t lcdc_width(uint32_t size_register)
{
    return bit_field(size_register, 20, 6) * 16;
}

static inline uint32_t lcdc_height(uint32_t size_register)
{
    return bit_field(size_register, 0, 10);
}

/* As Screen's update(). */
bool lcdc_update_picture(void *opaque, Picture *picture);

#endif
