/* A made-up board for a greenhouse: an i.MX27 with one SDRAM chip, a battery clock and a lamp. */
#include "hw/i2c/imx-i2c.h"
#include "hw/rtc/ds1374.h"
#include "hw/soc/imx27/imx27-storage.h"
#include "hw/soc/imx27/imx27.h"
#include "util/units.h"

/* The schematic. greenhouse.dts tells Linux the same. */
#define LAMP_PIN      IMX_PIN('A', 5)
#define CLOCK_ADDRESS 0x68

#define UART1_UCR1 (IMX27_UART1_BASE + 0x80)
#define UART1_UCR2 (IMX27_UART1_BASE + 0x84)

static void add_clock(Board *board)
{
    Device *clock = board_add_chip(board, &ds1374_type, "ds1374");

    ds1374_connect(clock, board->config.date_origin_ns);
    imx_i2c_attach(board_find_device(board, "i2c1"), CLOCK_ADDRESS, clock, &ds1374_ops);
}

/* A lamp has no registers. It is only a pin that we want to watch from the monitor. */
static void add_lamp(Board *board)
{
    PanelSignal lamp = imx27_pin_signal(board, LAMP_PIN);

    lamp.set = NULL; /* an output */
    panel_add(board->panel, "lamp", "the lamp (PA5); 1 is lit", lamp);
}

/* Runs once. The SoC brings all its units, and the board adds what is soldered around it. */
static void greenhouse_build(Board *board)
{
    Imx27Config config = {
        .clk32_hz = 32768,
        .osc26m_hz = 26000000,
        .sdram_size = {board->config.ram_size, 0},
    };

    board->soc = imx27_new(board, &config);
    add_clock(board);
    add_lamp(board);
}

/* Runs after each reset, in place of the boot loader that -kernel skips. This board's leaves the
 * clocks as they are at power-on, and only switches the console on. */
static void greenhouse_skip_boot_loader(Board *board)
{
    address_space_write(board->config.space, UART1_UCR2, 4, 0x4027); /* 8 bits, both directions */
    address_space_write(board->config.space, UART1_UCR1, 4, 0x0001);
}

/* If nothing can wake a sleeping CPU, the guest has powered off and the emulator exits. */
static bool greenhouse_can_wake_cpu(const Board *board, uint32_t waking_lines)
{
    return imx27_can_wake_cpu(board->soc, waking_lines);
}

const BoardType greenhouse_board_type = {
    .name = "greenhouse", /* for -M */
    .description = "Greenhouse controller (i.MX27, ARM926EJ-S)",
    .default_ram_size = 64 * MIB,
    .min_ram_size = 4 * MIB,
    .max_ram_size = IMX27_SDRAM_WINDOW_SIZE,
    .machine_number = UINT32_MAX, /* none: its kernels all take a device tree */
    .default_command_line = "console=ttymxc0,115200",
    .device_tree = "greenhouse", /* hw/dts/greenhouse.dts */
    .build = greenhouse_build,
    .skip_boot_loader = greenhouse_skip_boot_loader,
    .boot_from_flash = imx27_boot_from_flash,
    .can_wake_cpu = greenhouse_can_wake_cpu,
};
