/* The i.MX27 pulse-width modulator (PWM). */
#ifndef HW_PWM_IMX_PWM_H
#define HW_PWM_IMX_PWM_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

extern const DeviceType imx_pwm_type;

/* Connects the three clocks from which the guest can choose. */
void imx_pwm_connect(Device *device, ClockOutput *ipg, ClockOutput *perclk, ClockOutput *clk32);

/* The period of the output, and how long it is high in each period. Both are 0 while the PWM is
 * stopped or its output is disconnected. */
uint64_t imx_pwm_period_ns(const Device *device);
uint64_t imx_pwm_high_ns(const Device *device);

#endif
