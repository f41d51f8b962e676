/* The wiring of the i.MX27's DMA, SD and NAND controllers, and of what booting from NAND needs. */
#ifndef HW_SOC_IMX27_IMX27_STORAGE_H
#define HW_SOC_IMX27_IMX27_STORAGE_H

#include "hw/soc/imx27/imx27.h"

void imx27_add_storage(Board *board, const Imx27 *soc);
void imx27_storage_skip_boot_loader(Board *board);
uint32_t imx27_boot_from_flash(Board *board);

#endif
