/* The i.MX27 watchdog. */
#ifndef HW_WATCHDOG_IMX_WATCHDOG_H
#define HW_WATCHDOG_IMX_WATCHDOG_H

#include "hw/core/device.h"

extern const DeviceType imx_watchdog_type;

void imx_watchdog_connect(Device *device, IrqLine software_reset, IrqLine timeout_reset);

/* Is a reset coming unless the guest does something? */
bool imx_watchdog_will_reset(const Device *device);

#endif
