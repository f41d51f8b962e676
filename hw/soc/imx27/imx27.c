/* The i.MX27 as a whole: the order in which its units are created, and the units that the others
 * depend on for interrupts, clocks and reset. */
#include "hw/intc/imx-aitc.h"
#include "hw/misc/imx-ccm.h"
#include "hw/watchdog/imx-watchdog.h"
#include "imx27-internal.h"

#define WATCHDOG_BASE 0x10002000u
#define SYSCTRL_BASE  0x10027800u
#define AITC_BASE     0x10040000u

Device *imx27_add_unit(Board *board, const Imx27 *soc, const DeviceType *type,
                       const Imx27Unit *unit)
{
    Device *device = board_add_device(board, type, unit->name, unit->base);

    device->irq = imx_aitc_input(soc->aitc, unit->interrupt);
    return device;
}

static void add_interrupt_controller(Board *board, Imx27 *soc)
{
    soc->aitc = board_add_device(board, &imx_aitc_type, "aitc", AITC_BASE);
    imx_aitc_connect(soc->aitc, board_cpu_line(board, VCPU_LINE_IRQ),
                     board_cpu_line(board, VCPU_LINE_FIQ));
    board_set_interrupt_controller(board, soc->aitc, &imx_aitc_ops);
}

static void add_system_units(Board *board, Imx27 *soc)
{
    soc->ccm = board_add_device(board, &imx_ccm_type, "ccm", IMX27_CCM_BASE);
    imx_ccm_set_crystals(soc->ccm, soc->config.clk32_hz, soc->config.osc26m_hz);

    soc->sysctrl = board_add_device(board, &imx_sysctrl_type, "sysctrl", SYSCTRL_BASE);
    imx_sysctrl_set_boot_pins(soc->sysctrl, soc->config.boot_mode);

    soc->watchdog = board_add_device(board, &imx_watchdog_type, "watchdog", WATCHDOG_BASE);
    imx_watchdog_connect(soc->watchdog, board_reset_line(board, RESET_BY_SOFTWARE),
                         board_reset_line(board, RESET_BY_WATCHDOG));
}

/* Devices are reset and restored in the order in which they are added here. Stored snapshots and
 * recordings depend on that order, so add any new unit after the existing ones. */
Imx27 *imx27_new(Board *board, const Imx27Config *config)
{
    Imx27 *soc = g_new0(Imx27, 1);

    soc->config = *config;
    imx27_add_memories(board, soc);
    add_interrupt_controller(board, soc);
    add_system_units(board, soc);
    imx27_add_timers(board, soc);
    imx27_add_uarts(board, soc);
    imx27_add_gpio(board, soc);
    imx27_add_buses(board, soc);
    imx27_add_dma(board, soc);
    imx27_add_sd_host(board, soc);
    imx27_add_nand_controller(board, soc);
    imx27_add_fuses(board, soc);
    imx27_add_bus_controllers(board, soc);
    imx27_add_ethernet(board, soc);
    imx27_add_lcd_controller(board, soc);
    imx27_add_placeholders(board);
    imx27_add_signals(board, soc);
    return soc;
}

bool imx27_can_wake_cpu(const Board *board, uint32_t waking_lines)
{
    const Imx27 *soc = board->soc;

    return ((waking_lines & VCPU_LINE_IRQ) && imx_aitc_can_raise_irq(soc->aitc)) ||
           ((waking_lines & VCPU_LINE_FIQ) && imx_aitc_can_raise_fiq(soc->aitc)) ||
           imx_watchdog_will_reset(soc->watchdog);
}
