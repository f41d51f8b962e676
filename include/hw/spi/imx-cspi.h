/* The i.MX27 SPI controller (CSPI). */
#ifndef HW_SPI_IMX_CSPI_H
#define HW_SPI_IMX_CSPI_H

#include "hw/spi/bus.h"

extern const DeviceType imx_cspi_type;

/* `select` is the controller's own SS0 output. */
void imx_cspi_attach(Device *device, Device *chip, SpiShift *shift, IrqLine select);

#endif
