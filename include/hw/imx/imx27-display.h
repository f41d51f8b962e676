/* The wiring of the i.MX27's LCD controller. */
#ifndef HW_IMX_IMX27_DISPLAY_H
#define HW_IMX_IMX27_DISPLAY_H

#include "hw/imx/imx27.h"
#include "hw/imx/lcdc.h"

/* For hw/device-types.c: "&type," for each. */
#define IMX27_DISPLAY_DEVICE_TYPES &imx_lcdc_type,

void imx27_add_display(Board *board, const Imx27 *soc);

#endif
