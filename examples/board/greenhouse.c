/* A made-up board for a greenhouse: an i.MX27 with one SDRAM chip, a battery clock and a lamp. */
#include "hw/rtc/ds1374.h"
#include "hw/soc/imx27/imx27.h"
#include "util/units.h"

/* The wiring. greenhouse.dts has to give Linux the same numbers. */
#define LAMP_PIN      IMX_PIN('A', 5)
#define CLOCK_ADDRESS 0x68

#define UART1_UCR1 (IMX27_UART1_BASE + 0x80)
#define UART1_UCR2 (IMX27_UART1_BASE + 0x84)

static void add_clock(Board *board)
{
    Device *clock = board_add_chip(board, &ds1374_type, "ds1374");

    ds1374_connect(clock, board->config.date_origin_ns);
    i2c_bus_attach(board_find_bus(board, "i2c1")->i2c, CLOCK_ADDRESS, clock, &ds1374_ops);
}

/* A lamp has no registers. It is only a pin that we want to watch from the monitor. */
static void add_lamp(Board *board)
{
    PanelSignal lamp = imx27_pin_signal(board->soc, LAMP_PIN);

    lamp.set = NULL; /* an output, so the user cannot set it */
    panel_add(board->panel, "lamp", "the lamp (PA5); 1 is lit", lamp);
}

/* Runs once. imx27_new() creates everything on the SoC, and the board adds the chips around it. */
static void greenhouse_build(Board *board)
{
    Imx27Config config = {
        .clk32_hz = 32768,
        .osc26m_hz = 26000000,
        .sdram_size = {board->config.ram_size, 0},
        .boot_mode = IMX_BOOT_SERIAL, /* there is no flash to boot from */
        .date_origin_ns = board->config.date_origin_ns,
    };

    board->soc = imx27_new(board, &config);
    for (uint32_t i = 0; i < IMX27_UARTS; i++) {
        imx27_connect_uart(board, i, i);
    }
    add_clock(board);
    add_lamp(board);
}

/* Runs after each reset, in place of the boot loader that -kernel skips. This board's boot loader
 * would leave the clocks as they are at power-on, and only switch the console on. */
static void greenhouse_skip_boot_loader(Board *board)
{
    address_space_write(board->config.space, UART1_UCR2, 4, 0x4027); /* 8 bits, both directions */
    address_space_write(board->config.space, UART1_UCR1, 4, 0x0001);
}

/* The emulator quotes these when a kernel or a device tree does not fit the board. */
static const LinuxSupport linux_support = {
    .platform = "i.MX27",
    .compatible = "fsl,imx27",
    .config_option = "CONFIG_SOC_IMX27",
    .defconfig = "imx_v4_v5_defconfig",
    .tree_file = "greenhouse.dtb",
};

/* What the window shows with -display sdl. */
static const PanelControl controls[] = {
    {"LAMP", PANEL_CONTROL_LED, "lamp", .top = 16},
    {"RESET", PANEL_CONTROL_RESET, .top = 60},
    {0},
};

/* The board's description, which options, warnings and tools read. This board has no drives, no
 * network card, no screen and no place for plug-ins, so those fields are left out. */
const BoardType greenhouse_board_type = {
    .name = "greenhouse", /* for -M */
    .description = "Greenhouse controller (i.MX27, ARM926EJ-S)",
    .cpu = "arm926",
    .icount_shift = 2,
    .default_ram_size = 64 * MIB,
    .min_ram_size = 4 * MIB,
    .max_ram_size = IMX27_SDRAM_WINDOW_SIZE,
    .linux_support = &linux_support,
    .machine_number = UINT32_MAX, /* none: its kernels all take a device tree */
    .default_command_line = "console=ttymxc0,115200",
    .device_tree = "greenhouse", /* greenhouse.dts, in the same folder */
    .serial = &imx27_serial_ports,
    .controls = controls,
    .build = greenhouse_build,
    .skip_boot_loader = greenhouse_skip_boot_loader,
    .boot_from_flash = imx27_boot_from_flash,
    .can_wake_cpu = imx27_can_wake_cpu,
};
