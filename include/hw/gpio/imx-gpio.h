/* The i.MX27's six ports of general-purpose input and output (GPIO) pins. */
#ifndef HW_GPIO_IMX_GPIO_H
#define HW_GPIO_IMX_GPIO_H

#include "hw/core/device.h"

#define IMX_GPIO_PORTS 6
#define IMX_GPIO_PINS  (32 * IMX_GPIO_PORTS)

/* The number of a pin. IMX_PIN('F', 14) is bit 14 of port F, which manuals call PF14. */
#define IMX_PIN(port, bit) (32u * ((port) - 'A') + (bit))

extern const DeviceType imx_gpio_type;

/* The line with which the board drives a pin. It starts low, and a reset does not change it. */
IrqLine imx_gpio_input(Device *device, uint32_t pin);

/* From now on, `listener` follows the level of a pin. Each pin can have one listener. */
void imx_gpio_connect(Device *device, uint32_t pin, IrqLine listener);

/* The level that the port drives if the pin is a GPIO output; otherwise the board's level. */
bool imx_gpio_level(const Device *device, uint32_t pin);

#endif
