/* The i.MX27 clock controller module (CCM), which generates the clocks of the other units. */
#ifndef HW_MISC_IMX_CCM_H
#define HW_MISC_IMX_CCM_H

#include "hw/core/clock-signal.h"
#include "hw/core/device.h"

#define IMX_CCM_GPT_COUNT 6

extern const DeviceType imx_ccm_type;

/* The frequencies of the board's two crystals. `osc26m_hz` is 0 if it has no 26 MHz one. */
void imx_ccm_set_crystals(Device *device, uint32_t clk32_hz, uint32_t osc26m_hz);

/* The module's outputs. A peripheral clock (PERCLK) is 0 Hz while its gate is closed. */
typedef enum ImxClock {
    IMX_CLOCK_PERCLK1, /* UARTs, timers and PWM */
    IMX_CLOCK_PERCLK2, /* SD hosts and SPI */
    IMX_CLOCK_PERCLK3, /* LCD */
    IMX_CLOCK_PERCLK4, /* camera */
    IMX_CLOCK_AHB,     /* the main bus */
    IMX_CLOCK_IPG,     /* the peripherals' bus, at half that rate */
    IMX_CLOCK_32K,     /* the 32 kHz crystal */
    IMX_CLOCK_LCDC,    /* PERCLK3, but 0 unless both of the LCD controller's gates are open */
    IMX_CLOCK_COUNT
} ImxClock;

ClockOutput *imx_ccm_clock(Device *device, ImxClock clock);

/* The two clocks that a general-purpose timer can count. Both are 0 Hz while that timer's gate is
 * closed. GPT1 has index 0. */
ClockOutput *imx_ccm_gpt_perclk(Device *device, uint32_t index);
ClockOutput *imx_ccm_gpt_clk32(Device *device, uint32_t index);

#endif
