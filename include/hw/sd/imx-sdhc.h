/* The i.MX27 SD host controller. */
#ifndef HW_SD_IMX_SDHC_H
#define HW_SD_IMX_SDHC_H

#include "hw/dma/imx-dma.h"

extern const DeviceType imx_sdhc_type;

/* For the SoC: the two connections to the DMA controller. */
void imx_sdhc_connect_dma(Device *device, IrqLine dma_request);
DmaPort imx_sdhc_dma_port(Device *device);

/* For the board: `card` is an sd_card_type. Without one, every command times out. */
void imx_sdhc_attach_card(Device *device, Device *card);

/* The DAT3 pin. A card pulls it high, which is how the controller detects insertion and removal. */
IrqLine imx_sdhc_detect_input(Device *device);

#endif
