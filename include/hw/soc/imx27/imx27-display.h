/* The wiring of the i.MX27's LCD controller. */
#ifndef HW_SOC_IMX27_IMX27_DISPLAY_H
#define HW_SOC_IMX27_IMX27_DISPLAY_H

#include "hw/soc/imx27/imx27.h"

void imx27_add_display(Board *board, const Imx27 *soc);

#endif
