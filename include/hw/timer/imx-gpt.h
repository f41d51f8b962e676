/* The i.MX21 and i.MX27 general purpose timer (GPT). */
#ifndef HW_TIMER_IMX_GPT_H
#define HW_TIMER_IMX_GPT_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

extern const DeviceType imx_gpt_type;

void imx_gpt_connect(Device *device, ClockOutput *perclk, ClockOutput *clk32);

#endif
