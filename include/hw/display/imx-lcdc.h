/* The i.MX27 LCD controller (LCDC). */
#ifndef HW_DISPLAY_IMX_LCDC_H
#define HW_DISPLAY_IMX_LCDC_H

#include "host/display/screen.h"
#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

extern const DeviceType imx_lcdc_type;

/* The controller reads its frame buffers from `space`. It has no enable bit, and runs whenever
 * `clock` does. `screen` may be NULL. */
void imx_lcdc_connect(Device *device, AddressSpace *space, ClockOutput *clock, Screen *screen);

#endif
