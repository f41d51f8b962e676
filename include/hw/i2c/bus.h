/* How an I2C controller talks to the chips on its bus. */
#ifndef HW_I2C_BUS_H
#define HW_I2C_BUS_H

#include "hw/core/device.h"

typedef struct I2cChipOps {
    void (*start)(Device *chip); /* it has been addressed, for reading or writing */
    void (*write)(Device *chip, uint8_t byte);
    uint8_t (*read)(Device *chip);
} I2cChipOps;

#endif
