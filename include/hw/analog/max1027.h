/* The MAX1027, a 10-bit analog-to-digital converter (ADC) with a thermometer, on SPI. */
#ifndef HW_ANALOG_MAX1027_H
#define HW_ANALOG_MAX1027_H

#include "hw/spi/bus.h"

#define MAX1027_CHANNELS     8
#define MAX1027_REFERENCE_MV 2500
#define MAX1027_THERMOMETER  MAX1027_CHANNELS /* the input after the voltages */

extern const DeviceType max1027_type;

SpiTarget *max1027_spi_target(Device *device);

/* The pins that start a conversion (CNVST) and signal its end (EOC). Both are active low. */
IrqLine max1027_start_input(Device *device);
void max1027_connect(Device *device, IrqLine end_of_conversion);

/* An input's value: millivolts, or for the thermometer thousandths of a degree Celsius. */
uint32_t max1027_input(const Device *device, uint32_t input);
void max1027_set_input(Device *device, uint32_t input, uint32_t value);

#endif
