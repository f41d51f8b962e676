/* The i.MX27 SD host controller. */
#ifndef HW_SD_IMX_SDHC_H
#define HW_SD_IMX_SDHC_H

#include "hw/dma/imx-dma.h"

extern const DeviceType imx_sdhc_type;

void imx_sdhc_connect(Device *device, Device *card, IrqLine dma_request);
DmaPort imx_sdhc_dma_port(Device *device);

/* DAT3, which a card pulls up. */
IrqLine imx_sdhc_detect_input(Device *device);

#endif
