/* The i.MX27's peripherals: their addresses, interrupt lines and clocks. */
#include "hw/char/imx-uart.h"
#include "hw/display/imx-lcdc.h"
#include "hw/i2c/imx-i2c.h"
#include "hw/misc/imx-ccm.h"
#include "hw/misc/imx-iim.h"
#include "hw/net/imx-fec.h"
#include "hw/pwm/imx-pwm.h"
#include "hw/rtc/imx-rtc.h"
#include "hw/spi/imx-cspi.h"
#include "hw/timer/imx-gpt.h"
#include "imx27-internal.h"

static const Imx27Unit gpio = {"gpio", IMX27_GPIO_BASE, 8};
static const Imx27Unit pwm = {"pwm", 0x10006000, 23};
static const Imx27Unit rtc = {"rtc", 0x10007000, 22};
static const Imx27Unit iim = {"iim", 0x10028000, 62};
static const Imx27Unit fec = {"fec", IMX27_FEC_BASE, 50};
static const Imx27Unit lcdc = {"lcdc", 0x10021000, 61};
static const Imx27Unit i2cs[] = {{"i2c1", 0x10012000, 12}, {"i2c2", 0x1001D000, 1}};
static const Imx27Unit spis[] = {
    {"spi1", 0x1000E000, 16}, {"spi2", 0x1000F000, 15}, {"spi3", 0x10017000, 6}};

/* The general-purpose timers. */
static const Imx27Unit gpts[IMX_CCM_GPT_COUNT] = {
    {"gpt1", 0x10003000, 26}, {"gpt2", 0x10004000, 25}, {"gpt3", 0x10005000, 24},
    {"gpt4", 0x10019000, 4},  {"gpt5", 0x1001A000, 3},  {"gpt6", 0x1001F000, 2},
};

static const Imx27Unit uarts[IMX27_UARTS] = {
    {"uart1", IMX27_UART1_BASE, 20}, {"uart2", 0x1000B000, 19}, {"uart3", 0x1000C000, 18},
    {"uart4", 0x1000D000, 17},       {"uart5", 0x1001B000, 49}, {"uart6", 0x1001C000, 48},
};

const SerialPorts imx27_serial_ports = {
    .count = IMX27_UARTS,
    .names = (const char *const[]){"UART1", "UART2", "UART3", "UART4", "UART5", "UART6"},
    .tty_prefix = "ttymxc",
    .legacy_tty_prefix = "ttySMX",
};

const BoardNic imx27_nic = {.model = "imx.fec"};

void imx27_add_timers(Board *board, Imx27 *soc)
{
    Device *ccm = soc->ccm;

    for (uint32_t i = 0; i < G_N_ELEMENTS(gpts); i++) {
        imx_gpt_connect(imx27_add_unit(board, soc, &imx_gpt_type, &gpts[i]),
                        imx_ccm_gpt_perclk(ccm, i), imx_ccm_gpt_clk32(ccm, i));
    }
    soc->pwm = imx27_add_unit(board, soc, &imx_pwm_type, &pwm);
    imx_pwm_connect(soc->pwm, imx_ccm_clock(ccm, IMX_CLOCK_IPG),
                    imx_ccm_clock(ccm, IMX_CLOCK_PERCLK1), imx_ccm_clock(ccm, IMX_CLOCK_32K));
    imx_rtc_connect(imx27_add_unit(board, soc, &imx_rtc_type, &rtc), soc->config.date_origin_ns);
}

void imx27_add_uarts(Board *board, Imx27 *soc)
{
    for (size_t i = 0; i < G_N_ELEMENTS(uarts); i++) {
        soc->uarts[i] = imx27_add_unit(board, soc, &imx_uart_type, &uarts[i]);
    }
}

void imx27_connect_uart(Board *board, uint32_t uart, uint32_t port)
{
    const Imx27 *soc = board->soc;
    Chardev *back_end = board_serial_port(board, port);

    if (back_end) {
        imx_uart_connect(soc->uarts[uart], back_end);
    } else {
        imx_uart_leave_unplugged(soc->uarts[uart], board_unplugged_port_line(board, port));
    }
}

void imx27_add_gpio(Board *board, Imx27 *soc)
{
    soc->gpio = imx27_add_unit(board, soc, &imx_gpio_type, &gpio);
}

IrqLine imx27_pin_input(const Imx27 *soc, uint32_t pin)
{
    return imx_gpio_input(soc->gpio, pin);
}

void imx27_connect_pin(const Imx27 *soc, uint32_t pin, IrqLine receiver)
{
    imx_gpio_connect(soc->gpio, pin, receiver);
}

/* Each bus has the name of its controller. */
void imx27_add_buses(Board *board, const Imx27 *soc)
{
    for (size_t i = 0; i < G_N_ELEMENTS(i2cs); i++) {
        Device *controller = imx27_add_unit(board, soc, &imx_i2c_type, &i2cs[i]);

        board_add_bus(board, (BoardBus){.name = i2cs[i].name, .i2c = imx_i2c_bus(controller)});
    }
    for (size_t i = 0; i < G_N_ELEMENTS(spis); i++) {
        Device *controller = imx27_add_unit(board, soc, &imx_cspi_type, &spis[i]);

        board_add_bus(board, (BoardBus){.name = spis[i].name, .spi = imx_cspi_bus(controller)});
    }
}

void imx27_add_fuses(Board *board, Imx27 *soc)
{
    soc->iim = imx27_add_unit(board, soc, &imx_iim_type, &iim);
}

void imx27_add_ethernet(Board *board, Imx27 *soc)
{
    soc->fec = imx27_add_unit(board, soc, &imx_fec_type, &fec);
    imx_fec_connect_memory(soc->fec, board->config.space);
}

void imx27_add_lcd_controller(Board *board, const Imx27 *soc)
{
    imx_lcdc_connect(imx27_add_unit(board, soc, &imx_lcdc_type, &lcdc), board->config.space,
                     imx_ccm_clock(soc->ccm, IMX_CLOCK_LCDC), soc->config.screen);
}
