/* The panel signals of every i.MX27 board: the GPIO pins, and the timing of the PWM output. */
#include "hw/pwm/imx-pwm.h"
#include "imx27-internal.h"

static uint32_t get_pin(void *gpio, uint32_t pin)
{
    return imx_gpio_level(gpio, pin);
}

static void set_pin(void *gpio, uint32_t pin, uint32_t level)
{
    IrqLine line = imx_gpio_input(gpio, pin);

    irq_set(&line, level);
}

PanelSignal imx27_pin_signal(const Imx27 *soc, uint32_t pin)
{
    return (PanelSignal){
        .maximum = 1, .get = get_pin, .set = set_pin, .opaque = soc->gpio, .number = pin};
}

/* The values of PanelSignal.number for the two PWM signals. */
enum {
    PWM_PERIOD,
    PWM_HIGH
};

static uint32_t get_pwm(void *pwm, uint32_t which)
{
    uint64_t ns = which == PWM_PERIOD ? imx_pwm_period_ns(pwm) : imx_pwm_high_ns(pwm);

    return (uint32_t)MIN(ns, UINT32_MAX);
}

void imx27_add_signals(Board *board, const Imx27 *soc)
{
    PanelSignal wave = {.unit = "ns", .maximum = UINT32_MAX, .get = get_pwm, .opaque = soc->pwm};

    wave.number = PWM_PERIOD;
    panel_add(board->panel, "pwm-period", "the PWM's period; 0 while it is off", wave);
    wave.number = PWM_HIGH;
    panel_add(board->panel, "pwm-high", "how long its output is high in each period", wave);

    for (uint32_t pin = 0; pin < IMX_GPIO_PINS; pin++) {
        g_autofree char *name = g_strdup_printf("p%c%u", 'a' + pin / 32, pin % 32);
        PanelSignal signal = imx27_pin_signal(soc, pin);

        signal.is_pin = true;
        panel_add(board->panel, name, "a GPIO pin", signal);
    }
}
