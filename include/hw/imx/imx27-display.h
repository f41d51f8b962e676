/* The wiring of the i.MX27's LCD controller. */
#ifndef HW_IMX_IMX27_DISPLAY_H
#define HW_IMX_IMX27_DISPLAY_H

#include "hw/imx/imx27.h"

void imx27_add_display(Board *board, const Imx27 *soc);

#endif
