/* The i.MX27 watchdog. */
#ifndef HW_WATCHDOG_IMX_WATCHDOG_H
#define HW_WATCHDOG_IMX_WATCHDOG_H

#include "hw/core/device.h"

extern const DeviceType imx_watchdog_type;

/* The watchdog raises the first line when software asks for a reset, and the second on a
 * time-out. */
void imx_watchdog_connect(Device *device, IrqLine software_reset, IrqLine timeout_reset);

/* Will the watchdog reset the machine if the guest does nothing more? */
bool imx_watchdog_will_reset(const Device *device);

#endif
