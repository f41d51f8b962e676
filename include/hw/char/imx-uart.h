/* The serial port (UART) of the i.MX21 and i.MX27. */
#ifndef HW_CHAR_IMX_UART_H
#define HW_CHAR_IMX_UART_H

#include "host/chardev/chardev.h"
#include "hw/core/device.h"

extern const DeviceType imx_uart_type;

/* Connects the UART to a back end, such as the terminal. Without this call the UART receives
 * nothing, and what it sends is lost. */
void imx_uart_connect(Device *device, Chardev *chardev);

/* For a UART with no back end: `sent` is raised whenever the guest sends a byte, so that the user
 * can be warned about the lost output. */
void imx_uart_leave_unplugged(Device *device, IrqLine sent);

#endif
