/* The i.MX27 clock module (CCM). */
#ifndef HW_MISC_IMX_CCM_H
#define HW_MISC_IMX_CCM_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

#define IMX_CCM_GPT_COUNT 6

extern const DeviceType imx_ccm_type;

/* The board's crystals. `osc26m_hz` is 0 if that one is not fitted. */
void imx_ccm_set_crystals(Device *device, uint32_t clk32_hz, uint32_t osc26m_hz);

/* The rates that the module hands out. Each PERCLK is after its gate. */
typedef enum ImxClock {
    IMX_CLOCK_PERCLK1, /* UARTs, timers and PWM */
    IMX_CLOCK_PERCLK2, /* SD hosts and SPI */
    IMX_CLOCK_PERCLK3, /* LCD */
    IMX_CLOCK_PERCLK4, /* camera */
    IMX_CLOCK_AHB,
    IMX_CLOCK_IPG,
    IMX_CLOCK_32K,
    IMX_CLOCK_LCDC, /* PERCLK3, while the LCD controller's two bus gates are open too */
    IMX_CLOCK_COUNT
} ImxClock;

ClockOutput *imx_ccm_clock(Device *device, ImxClock clock);

/* The two clocks that a timer can count, after that timer's gate. GPT1 has index 0. */
ClockOutput *imx_ccm_gpt_perclk(Device *device, uint32_t index);
ClockOutput *imx_ccm_gpt_clk32(Device *device, uint32_t index);

#endif
