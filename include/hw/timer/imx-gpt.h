/* The general-purpose timer (GPT) of the i.MX21 and i.MX27. */
#ifndef HW_TIMER_IMX_GPT_H
#define HW_TIMER_IMX_GPT_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

extern const DeviceType imx_gpt_type;

/* Connects the two clocks from which the guest can choose: PERCLK1 and the 32 kHz crystal. */
void imx_gpt_connect(Device *device, ClockOutput *perclk, ClockOutput *clk32);

#endif
