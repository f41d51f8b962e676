/* The MAX5821, two 10-bit digital-to-analog converters (DACs) on I2C. */
#ifndef HW_ANALOG_MAX5821_H
#define HW_ANALOG_MAX5821_H

#include "hw/i2c/bus.h"

#define MAX5821_CHANNELS 2

extern const DeviceType max5821_type;
extern const I2cTargetOps max5821_ops;

/* The voltage on an output, given the voltage that the board puts on the reference pin. */
uint32_t max5821_output_mv(const Device *device, uint32_t channel, uint32_t reference_mv);

#endif
