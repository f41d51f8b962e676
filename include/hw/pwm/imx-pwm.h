/* The i.MX27 pulse-width modulator. */
#ifndef HW_PWM_IMX_PWM_H
#define HW_PWM_IMX_PWM_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

extern const DeviceType imx_pwm_type;

void imx_pwm_connect(Device *device, ClockOutput *ipg, ClockOutput *perclk, ClockOutput *clk32);

/* The output's wave. Both are 0 while there is none. */
uint64_t imx_pwm_period_ns(const Device *device);
uint64_t imx_pwm_high_ns(const Device *device);

#endif
