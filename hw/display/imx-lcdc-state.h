/* The state of the LCD controller, shared by its registers (imx-lcdc.c) and its drawing
 * (imx-lcdc-picture.c). */
#ifndef HW_DISPLAY_IMX_LCDC_STATE_H
#define HW_DISPLAY_IMX_LCDC_STATE_H

#include "hw/display/imx-lcdc.h"
#include "util/bits.h"

/* The registers. Each value is the register's offset divided by 4. */
enum {
    LSSAR,  /* screen start address: the frame buffer */
    LSR,    /* size of the picture */
    LVPWR,  /* virtual page width: words from one row to the next */
    LCPR,   /* cursor position and mode */
    LCWHBR, /* cursor width, height and blink rate */
    LCCMR,  /* cursor colour */
    LPCR,   /* panel configuration: type, bits per pixel, clock divider */
    LHCR,   /* horizontal timing */
    LVCR,   /* vertical timing */
    LPOR,   /* panning offset */
    LSCR,   /* settings for Sharp panels, and two grey levels */
    LPCCR,  /* contrast */
    LDCR,   /* DMA control */
    LRMCR,  /* refresh mode */
    LICR,   /* interrupt configuration */
    LIER,   /* interrupt enables */
    LISR,   /* interrupt status; reading clears it */

    /* The graphic window: start address, size, page width, panning, position, control and DMA. */
    LGWSAR = 0x50 / 4,
    LGWSR,
    LGWVPWR,
    LGWPOR,
    LGWPR,
    LGWCR,
    LGWDCR,

    /* Control and cursor colour of "AUS mode", which is for one family of panels. */
    LAUSCR = 0x80 / 4,
    LAUSCCR,
    REGISTER_COUNT
};

#define LSR_YMAX BIT_RANGE(9, 0)   /* the height */
#define LSR_XMAX BIT_RANGE(25, 20) /* the width, in units of 16 pixels */

#define LPCR_PCD      BIT_RANGE(5, 0)   /* the pixel clock's divider, minus 1 */
#define LPCR_REV_VS   (1u << 16)        /* reverse vertical scan: rows are read backwards */
#define LPCR_SWAP_SEL (1u << 17)        /* swap a word's bytes, instead of its halves */
#define LPCR_END_SEL  (1u << 18)        /* big-endian: no swap */
#define LPCR_PIXPOL   (1u << 24)        /* invert every pixel */
#define LPCR_BPIX     BIT_RANGE(27, 25) /* selects the bits per pixel */
#define LPCR_COLOR    (1u << 30)        /* a colour panel, not a grey one */
#define LPCR_TFT      (1u << 31)        /* an active-matrix panel, not a passive one */

#define LGWCR_GW_RVS (1u << 21)        /* reverse vertical scan */
#define LGWCR_GWE    (1u << 22)        /* show the graphic window */
#define LGWCR_GWCKE  (1u << 23)        /* colour key: pixels of one colour are transparent */
#define LGWCR_GWAV   BIT_RANGE(31, 24) /* alpha: how opaque the window is */

#define PALETTE_SIZE 256

typedef struct Lcdc {
    Device device;
    AddressSpace *space;
    ClockInput clock;

    uint32_t registers[REGISTER_COUNT];
    uint32_t palettes[2 * PALETTE_SIZE]; /* the background's, then the graphic window's */
    uint64_t frame_start_ns;
    uint64_t frame_ns; /* the length of a frame; 0 while the controller is stopped */
    Timer frame_timer; /* armed only while the end of a frame would raise an interrupt */
} Lcdc;

/* The size in pixels that LSR or LGWSR gives. The two have the same layout. */
static inline uint32_t lcdc_width(uint32_t size_register)
{
    return get_field(size_register, LSR_XMAX) * 16;
}

static inline uint32_t lcdc_height(uint32_t size_register)
{
    return get_field(size_register, LSR_YMAX);
}

/* The `update` callback of the Screen; see host/display/screen.h. */
bool lcdc_update_picture(void *opaque, Picture *picture);

#endif
