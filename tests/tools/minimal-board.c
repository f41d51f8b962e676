/* The emulator with one more board, which is as unlike the APF27 as a board can be: its RAM starts
 * at 0, and it has one serial port and none of the hardware that a BoardType may leave out. */
#include "../support/main-program.h"
#include "hw/boards/apf27/apf27.h"
#include "hw/char/imx-uart.h"
#include "hw/core/board-builder.h"
#include "hw/intc/imx-aitc.h"

#define INTERRUPT_CONTROLLER_BASE 0x20000000u
#define UART_BASE                 0x20001000u
#define UART_INTERRUPT            5

static void build(Board *board)
{
    board_add_ram_bank(board, "ram", 0, board->config.ram_size);

    Device *controller = board_add_device(board, &imx_aitc_type, "pic", INTERRUPT_CONTROLLER_BASE);
    Device *uart = board_add_device(board, &imx_uart_type, "console", UART_BASE);

    imx_aitc_connect(controller, board_cpu_line(board, VCPU_LINE_IRQ),
                     board_cpu_line(board, VCPU_LINE_FIQ));
    board_set_interrupt_controller(board, controller, &imx_aitc_ops);
    uart->irq = imx_aitc_input(controller, UART_INTERRUPT);
    if (board_serial_port(board, 0)) {
        imx_uart_connect(uart, board_serial_port(board, 0));
    }
}

static void skip_boot_loader(Board *board G_GNUC_UNUSED)
{
}

static bool can_wake_cpu(const Board *board G_GNUC_UNUSED, uint32_t waking_lines)
{
    return waking_lines != 0;
}

static const BoardType minimal_board_type = {
    .name = "minimal",
    .description = "RAM and one serial port",
    .cpu = "arm926",
    .default_ram_size = 32 * MIB,
    .min_ram_size = MIB,
    .max_ram_size = 64 * MIB,
    .linux_support = &(const LinuxSupport){.platform = "Minimal",
                                           .compatible = "example,minimal",
                                           .config_option = "CONFIG_MINIMAL",
                                           .defconfig = "minimal_defconfig",
                                           .tree_file = "minimal.dtb"},
    .default_command_line = "console=ttyMIN0",
    .device_tree = "apf27", /* only the trees in hw/boards/ are built in */
    .serial = &(const SerialPorts){.count = 1,
                                   .names = (const char *const[]){"COM1"},
                                   .tty_prefix = "ttyMIN"},
    .build = build,
    .skip_boot_loader = skip_boot_loader,
    .can_wake_cpu = can_wake_cpu,
};

/* The linker takes this in place of the table in hw/board-types.c. */
const BoardType *const board_types[] = {&apf27_board_type, &minimal_board_type, NULL};

int main(int argc, char **argv)
{
    return run_program(feature_types, argc, argv);
}
