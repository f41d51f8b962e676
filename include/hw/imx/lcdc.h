/* The i.MX27 LCD controller (LCDC). */
#ifndef HW_IMX_LCDC_H
#define HW_IMX_LCDC_H

#include "host/screen.h"
#include "hw/clock-signal.h"
#include "hw/device.h"

extern const DeviceType imx_lcdc_type;

/* The controller has no enable bit: it runs while it has a clock. `screen` may be NULL. */
void imx_lcdc_connect(Device *device, AddressSpace *space, ClockOutput *clock, Screen *screen);

#endif
