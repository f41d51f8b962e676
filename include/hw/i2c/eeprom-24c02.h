/* The 24C02, an EEPROM of 256 bytes on I2C. */
#ifndef HW_I2C_EEPROM_24C02_H
#define HW_I2C_EEPROM_24C02_H

#include "hw/i2c/bus.h"

extern const DeviceType eeprom_24c02_type;
extern const I2cTargetOps eeprom_24c02_ops;

#endif
