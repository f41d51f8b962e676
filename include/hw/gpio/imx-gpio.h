/* The i.MX27's six GPIO ports and their pin multiplexer. */
#ifndef HW_GPIO_IMX_GPIO_H
#define HW_GPIO_IMX_GPIO_H

#include "hw/core/device.h"

#define IMX_GPIO_PORTS 6
#define IMX_GPIO_PINS  (32 * IMX_GPIO_PORTS)

/* IMX_PIN('F', 14) is PF14. */
#define IMX_PIN(port, bit) (32u * ((port) - 'A') + (bit))

extern const DeviceType imx_gpio_type;

/* The line with which the outside drives a pin. It starts low, and a reset leaves it alone. */
IrqLine imx_gpio_input(Device *device, uint32_t pin);

/* `listener` follows the level on a pin. A pin has at most one. */
void imx_gpio_connect(Device *device, uint32_t pin, IrqLine listener);

/* The chip's own level if the pin is a GPIO output, else the outside's. */
bool imx_gpio_level(const Device *device, uint32_t pin);

#endif
