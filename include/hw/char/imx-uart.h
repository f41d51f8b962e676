/* The i.MX21 and i.MX27 UART. */
#ifndef HW_CHAR_IMX_UART_H
#define HW_CHAR_IMX_UART_H

#include "host/chardev/chardev.h"
#include "hw/core/device.h"

extern const DeviceType imx_uart_type;

/* Without this call the UART receives nothing, and what it sends is lost. */
void imx_uart_connect(Device *device, Chardev *chardev);

/* In place of a cable: a line that is raised whenever bytes leave. */
void imx_uart_leave_unplugged(Device *device, IrqLine sent);

#endif
