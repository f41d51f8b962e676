/* The wiring of the i.MX27's Ethernet controller. */
#ifndef HW_SOC_IMX27_IMX27_NETWORK_H
#define HW_SOC_IMX27_IMX27_NETWORK_H

#include "hw/soc/imx27/imx27.h"

void imx27_add_network(Board *board, const Imx27 *soc);
void imx27_network_skip_boot_loader(Board *board);

#endif
