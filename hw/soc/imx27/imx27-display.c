/* The wiring of the i.MX27's LCD controller. */
#include "hw/soc/imx27/imx27-display.h"

#include "hw/display/imx-lcdc.h"

#define LCDC_BASE      0x10021000u
#define LCDC_INTERRUPT 61

void imx27_add_display(Board *board, const Imx27 *soc)
{
    Device *lcdc = board_add_device(board, &imx_lcdc_type, "lcdc", LCDC_BASE);

    lcdc->irq = imx27_interrupt(soc, LCDC_INTERRUPT);
    imx_lcdc_connect(lcdc, board->config.space, imx27_clock(soc, IMX_CLOCK_LCDC),
                     board->config.screen);
}
