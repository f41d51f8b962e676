/* The wiring of the i.MX27's DMA, SD and NAND controllers, and of what booting from NAND needs. */
#ifndef HW_IMX_IMX27_STORAGE_H
#define HW_IMX_IMX27_STORAGE_H

#include "hw/imx/bus-setup.h"
#include "hw/imx/iim.h"
#include "hw/imx/imx27.h"
#include "hw/imx/nfc.h"
#include "hw/imx/sdhc.h"
#include "hw/nand/chip.h"
#include "hw/sd/card.h"

/* For hw/device-types.c: "&type," for each. */
#define IMX27_STORAGE_DEVICE_TYPES                                                                 \
    &imx_dma_type, &imx_sdhc_type, &sd_card_type, &imx_nfc_type, &nand_chip_type, &imx_aipi_type,  \
        &imx_sdramc_type, &imx_weim_type, &imx_iim_type,

void imx27_add_storage(Board *board, const Imx27 *soc);
void imx27_storage_skip_boot_loader(Board *board);
uint32_t imx27_boot_from_flash(Board *board);

#endif
