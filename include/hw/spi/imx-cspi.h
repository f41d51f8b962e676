/* The i.MX27 SPI controller (CSPI). */
#ifndef HW_SPI_IMX_CSPI_H
#define HW_SPI_IMX_CSPI_H

#include "hw/spi/bus.h"

extern const DeviceType imx_cspi_type;

/* The bus's select outputs are the controller's pins SS0 and up. */
SpiBus *imx_cspi_bus(Device *device);

#endif
