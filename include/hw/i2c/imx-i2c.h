/* The i.MX21 and i.MX27 I2C controller. */
#ifndef HW_I2C_IMX_I2C_H
#define HW_I2C_IMX_I2C_H

#include "hw/i2c/bus.h"

extern const DeviceType imx_i2c_type;

/* The bus that this controller drives. */
I2cBus *imx_i2c_bus(Device *device);

#endif
