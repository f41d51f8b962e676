/* The i.MX27 clock module (CCM). */
#ifndef HW_IMX_CCM_H
#define HW_IMX_CCM_H

#include "hw/clock-signal.h"
#include "hw/device.h"

#define IMX_CCM_GPT_COUNT 6

extern const DeviceType imx_ccm_type;

/* The board's crystals. `osc26m_hz` is 0 if that one is not fitted. */
void imx_ccm_set_crystals(Device *device, uint32_t clk32_hz, uint32_t osc26m_hz);

/* The two clocks that a timer can count, after that timer's gate. GPT1 has index 0. */
ClockOutput *imx_ccm_gpt_perclk(Device *device, uint32_t index);
ClockOutput *imx_ccm_gpt_clk32(Device *device, uint32_t index);

#endif
