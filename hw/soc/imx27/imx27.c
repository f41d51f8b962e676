/* The i.MX27: where its units are, and how their interrupts and clocks are wired. */
#include "hw/soc/imx27/imx27.h"

#include "hw/char/imx-uart.h"
#include "hw/i2c/imx-i2c.h"
#include "hw/intc/imx-aitc.h"
#include "hw/misc/imx-bus-setup.h"
#include "hw/misc/imx-ccm.h"
#include "hw/misc/imx-sysctrl.h"
#include "hw/pwm/imx-pwm.h"
#include "hw/rtc/imx-rtc.h"
#include "hw/soc/imx27/imx27-display.h"
#include "hw/soc/imx27/imx27-network.h"
#include "hw/soc/imx27/imx27-storage.h"
#include "hw/spi/imx-cspi.h"
#include "hw/timer/imx-gpt.h"
#include "hw/watchdog/imx-watchdog.h"

struct Imx27 {
    Device *aitc;
    Device *ccm;
    Device *gpio;
    Device *watchdog;
};

#define WATCHDOG_BASE 0x10002000u
#define SYSCTRL_BASE  0x10027800u
#define AITC_BASE     0x10040000u
#define SRAM_BASE     0xFFFF4C00u
#define SRAM_SIZE     0xB400u

typedef struct Unit {
    const char *name;
    uint32_t base;
    uint32_t interrupt;
} Unit;

static const Unit gpio = {"gpio", IMX27_GPIO_BASE, 8};
static const Unit pwm = {"pwm", 0x10006000, 23};
static const Unit rtc = {"rtc", 0x10007000, 22};
static const Unit i2cs[] = {{"i2c1", 0x10012000, 12}, {"i2c2", 0x1001D000, 1}};
static const Unit spis[] = {
    {"spi1", 0x1000E000, 16}, {"spi2", 0x1000F000, 15}, {"spi3", 0x10017000, 6}};

static const Unit gpts[IMX_CCM_GPT_COUNT] = {
    {"gpt1", 0x10003000, 26}, {"gpt2", 0x10004000, 25}, {"gpt3", 0x10005000, 24},
    {"gpt4", 0x10019000, 4},  {"gpt5", 0x1001A000, 3},  {"gpt6", 0x1001F000, 2},
};

static const Unit uarts[IMX27_UARTS] = {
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

static const struct {
    const char *name;
    const char *empty_name;
    uint32_t base;
} sdram_windows[IMX27_SDRAM_BANKS] = {
    {"sdram0", "sdram0-empty", 0xA0000000},
    {"sdram1", "sdram1-empty", 0xB0000000},
};

/* Units and bus windows that exist but are not modelled. What is in no table here is reserved,
 * and an access to it aborts. */
static const struct {
    const char *name;
    uint32_t base;
    uint32_t size;
} placeholders[] = {
    {"keypad", 0x10008000, 0x1000},    {"one-wire", 0x10009000, 0x1000},
    {"ssi1", 0x10010000, 0x1000},      {"ssi2", 0x10011000, 0x1000},
    {"sdhc1", 0x10013000, 0x1000},     {"audmux", 0x10016000, 0x1000},
    {"mshc", 0x10018000, 0x1000},      {"sdhc3", 0x1001E000, 0x1000},
    {"slcdc", 0x10022000, 0x1000},     {"vpu", 0x10023000, 0x1000},
    {"usb", 0x10024000, 0x1000},       {"sahara", 0x10025000, 0x1000},
    {"emma", 0x10026000, 0x1000},      {"rtic", 0x1002A000, 0x1000},
    {"scc", 0x1002C000, 0x2000},       {"etb", 0x1003B000, 0x3000},
    {"jam", 0x1003E000, 0x1000},       {"max", 0x1003F000, 0x1000},
    {"rom-patch", 0x10041000, 0x1000}, {"csi", 0x80000000, 0x1000},
    {"ata", 0x80001000, 0x1000},       {"cs0", 0xC0000000, 0x8000000},
    {"cs1", 0xC8000000, 0x8000000},    {"cs2", 0xD0000000, 0x2000000},
    {"cs3", 0xD2000000, 0x2000000},    {"cs4", 0xD4000000, 0x2000000},
    {"cs5", 0xD6000000, 0x2000000},    {"m3if", 0xD8003000, 0x1000},
    {"pcmcia", 0xD8004000, 0x1000},    {"pcmcia-card", 0xDC000000, 0x4000000},
};

/* While the controller is in one of its command modes, an access is a command for the chip. */
static void hole_accessed(void *opaque, uint32_t address, bool is_store)
{
    const Board *board = opaque;
    uint32_t bank = (address - sdram_windows[0].base) / IMX27_SDRAM_WINDOW_SIZE;

    if (!imx_sdramc_is_in_command_mode(board_find_device(board, "sdramc"), bank)) {
        board_report_hole_access(board, &(HoleAccess){address, sdram_windows[bank].base, is_store});
    }
}

static void add_memories(Board *board, const Imx27Config *config)
{
    for (size_t i = 0; i < IMX27_SDRAM_BANKS; i++) {
        uint32_t base = sdram_windows[i].base;
        uint32_t size = config->sdram_size[i];

        if (size > 0) {
            board_add_ram_bank(board, sdram_windows[i].name, base, size);
        }
        /* Boot loaders write mode words into both windows, and probe them for their size. */
        if (size < IMX27_SDRAM_WINDOW_SIZE) {
            Placeholder *hole = board_add_placeholder(board, sdram_windows[i].empty_name,
                                                      base + size, IMX27_SDRAM_WINDOW_SIZE - size);

            placeholder_watch(hole, hole_accessed, board);
        }
    }
    address_space_add_ram(board->config.space, "sram", SRAM_BASE, SRAM_SIZE);
    imx27_add_boot_rom(board->config.space);
}

static Device *add_unit(Board *board, const Imx27 *soc, const DeviceType *type, const Unit *unit)
{
    Device *device = board_add_device(board, type, unit->name, unit->base);

    device->irq = imx_aitc_input(soc->aitc, unit->interrupt);
    return device;
}

static void add_timers(Board *board, const Imx27 *soc)
{
    for (uint32_t i = 0; i < G_N_ELEMENTS(gpts); i++) {
        imx_gpt_connect(add_unit(board, soc, &imx_gpt_type, &gpts[i]),
                        imx_ccm_gpt_perclk(soc->ccm, i), imx_ccm_gpt_clk32(soc->ccm, i));
    }
    imx_pwm_connect(add_unit(board, soc, &imx_pwm_type, &pwm), imx27_clock(soc, IMX_CLOCK_IPG),
                    imx27_clock(soc, IMX_CLOCK_PERCLK1), imx27_clock(soc, IMX_CLOCK_32K));
    imx_rtc_connect(add_unit(board, soc, &imx_rtc_type, &rtc), board->config.date_origin_ns);
}

static void add_uarts(Board *board, const Imx27 *soc)
{
    for (size_t i = 0; i < G_N_ELEMENTS(uarts); i++) {
        Device *uart = add_unit(board, soc, &imx_uart_type, &uarts[i]);

        if (board_serial_port(board, i)) {
            imx_uart_connect(uart, board_serial_port(board, i));
        } else {
            imx_uart_leave_unplugged(uart, board_unplugged_port_line(board, (uint32_t)i));
        }
    }
}

static void add_buses(Board *board, const Imx27 *soc)
{
    for (size_t i = 0; i < G_N_ELEMENTS(i2cs); i++) {
        add_unit(board, soc, &imx_i2c_type, &i2cs[i]);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(spis); i++) {
        add_unit(board, soc, &imx_cspi_type, &spis[i]);
    }
}

static void add_placeholders(Board *board)
{
    for (size_t i = 0; i < G_N_ELEMENTS(placeholders); i++) {
        board_add_placeholder(board, placeholders[i].name, placeholders[i].base,
                              placeholders[i].size);
    }
}

static InterruptState aitc_line_state(const Device *aitc, uint32_t line)
{
    AitcSource s = imx_aitc_source(aitc, line);

    return (InterruptState){s.enabled, s.is_fast, s.requesting, s.priority, s.raised};
}

static const InterruptControllerOps aitc_ops = {64, aitc_line_state, imx_aitc_most_urgent};

Imx27 *imx27_new(Board *board, const Imx27Config *config)
{
    Imx27 *soc = g_new0(Imx27, 1);

    add_memories(board, config);

    soc->aitc = board_add_device(board, &imx_aitc_type, "aitc", AITC_BASE);
    board_set_interrupt_controller(board, soc->aitc, &aitc_ops);
    imx_aitc_connect(soc->aitc, board_cpu_line(board, VCPU_LINE_IRQ),
                     board_cpu_line(board, VCPU_LINE_FIQ));

    soc->ccm = board_add_device(board, &imx_ccm_type, "ccm", IMX27_CCM_BASE);
    imx_ccm_set_crystals(soc->ccm, config->clk32_hz, config->osc26m_hz);
    board_add_device(board, &imx_sysctrl_type, "sysctrl", SYSCTRL_BASE);

    soc->watchdog = board_add_device(board, &imx_watchdog_type, "watchdog", WATCHDOG_BASE);
    imx_watchdog_connect(soc->watchdog, board_reset_line(board, RESET_BY_SOFTWARE),
                         board_reset_line(board, RESET_BY_WATCHDOG));

    add_timers(board, soc);
    add_uarts(board, soc);
    soc->gpio = add_unit(board, soc, &imx_gpio_type, &gpio);
    add_buses(board, soc);
    imx27_add_signals(board);
    imx27_add_storage(board, soc);
    imx27_add_network(board, soc);
    imx27_add_display(board, soc);
    add_placeholders(board);
    return soc;
}

IrqLine imx27_interrupt(const Imx27 *soc, uint32_t source)
{
    return imx_aitc_input(soc->aitc, source);
}

ClockOutput *imx27_clock(const Imx27 *soc, ImxClock clock)
{
    return imx_ccm_clock(soc->ccm, clock);
}

IrqLine imx27_pin_input(const Imx27 *soc, uint32_t pin)
{
    return imx_gpio_input(soc->gpio, pin);
}

void imx27_connect_pin(const Imx27 *soc, uint32_t pin, IrqLine listener)
{
    imx_gpio_connect(soc->gpio, pin, listener);
}

bool imx27_can_wake_cpu(const Imx27 *soc, uint32_t waking_lines)
{
    return ((waking_lines & VCPU_LINE_IRQ) && imx_aitc_can_raise_irq(soc->aitc)) ||
           ((waking_lines & VCPU_LINE_FIQ) && imx_aitc_can_raise_fiq(soc->aitc)) ||
           imx_watchdog_will_reset(soc->watchdog);
}
