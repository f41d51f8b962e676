/* The Armadeus APF27 module: an i.MX27 with one or two SDRAM chips, an EEPROM and a 32 kHz crystal.
 */
#include "hw/boards/apf27/apf27.h"

#include "hw/i2c/eeprom-24c02.h"
#include "hw/i2c/imx-i2c.h"
#include "hw/nand/layout.h"
#include "hw/soc/imx27/imx27-network.h"
#include "hw/soc/imx27/imx27-storage.h"
#include "hw/soc/imx27/imx27.h"
#include "util/units.h"

#define SHIPPED_CHIP_SIZE (64 * MIB)
#define EEPROM_ADDRESS    0x50
#define FPGA_BASE         0xD6000000u /* chip select 5 */

/* The module takes two like chips, so 128 MiB is 64 in each bank. Other sizes take the
 * smallest such chips that hold them, and leave the second short. */
static uint32_t first_bank_size(uint32_t ram_size)
{
    uint32_t chip_size = SHIPPED_CHIP_SIZE;

    while (chip_size * IMX27_SDRAM_BANKS < ram_size) {
        chip_size *= 2;
    }
    return MIN(chip_size, ram_size);
}

static void apf27_build(Board *board)
{
    uint32_t first_bank = first_bank_size(board->config.ram_size);
    Imx27Config config = {
        .clk32_hz = 32768,
        .osc26m_hz = 0,
        .sdram_size = {first_bank, board->config.ram_size - first_bank},
    };

    board->soc = imx27_new(board, &config);
    imx_i2c_attach(board_find_device(board, "i2c2"), EEPROM_ADDRESS,
                   board_add_chip(board, &eeprom_24c02_type, "eeprom"), &eeprom_24c02_ops);
    if (board->type->has_baseboard) {
        apf27dev_add_baseboard(board);
    }
}

/* ARM at 399 MHz, PERCLK1 at 16.625 MHz, and the console on UART1 at 115200 baud, 8N1. */
static const struct {
    uint32_t address;
    uint32_t value;
} boot_loader_writes[] = {
    {IMX27_CCM_BASE + 0x04, 0x01EF15D5},   /* MPCTL0 */
    {IMX27_CCM_BASE + 0x0C, 0x0475206F},   /* SPCTL0 */
    {IMX27_CCM_BASE + 0x00, 0x4300810D},   /* CSCR */
    {IMX27_CCM_BASE + 0x18, 0x12C41083},   /* PCDR0 */
    {IMX27_CCM_BASE + 0x1C, 0x0707070F},   /* PCDR1 */
    {IMX27_CCM_BASE + 0x20, 0x05070410},   /* PCCR0 */
    {IMX27_CCM_BASE + 0x24, 0xA14A0608},   /* PCCR1 */
    {IMX27_GPIO_BASE + 0x020, 0xFFFFFFFF}, /* PTA_GIUS */
    {IMX27_GPIO_BASE + 0x120, 0xFF3FFFF0}, /* PTB_GIUS */
    {IMX27_GPIO_BASE + 0x220, 0xFFFFC07F}, /* PTC_GIUS */
    {IMX27_GPIO_BASE + 0x320, 0xFFFFFFFF}, /* PTD_GIUS */
    {IMX27_GPIO_BASE + 0x420, 0xFCFFCCF8}, /* PTE_GIUS */
    {IMX27_GPIO_BASE + 0x520, 0xFF7F8000}, /* PTF_GIUS */
    {IMX27_UART1_BASE + 0x88, 0x0784},     /* UCR3 */
    {IMX27_UART1_BASE + 0x90, 0x0881},     /* UFCR: divide PERCLK1 by 5 */
    {IMX27_UART1_BASE + 0xA4, 9215},       /* UBIR */
    {IMX27_UART1_BASE + 0xA8, 16624},      /* UBMR: x 9216 / 16625 gives 16 x 115200 */
    {IMX27_UART1_BASE + 0x84, 0x4027},     /* UCR2 */
    {IMX27_UART1_BASE + 0x80, 0x0001},     /* UCR1 */
};

static void apf27_skip_boot_loader(Board *board)
{
    for (size_t i = 0; i < G_N_ELEMENTS(boot_loader_writes); i++) {
        address_space_write(board->config.space, boot_loader_writes[i].address, 4,
                            boot_loader_writes[i].value);
    }
    imx27_storage_skip_boot_loader(board);
    imx27_network_skip_boot_loader(board);
}

static bool apf27_can_wake_cpu(const Board *board, uint32_t waking_lines)
{
    return imx27_can_wake_cpu(board->soc, waking_lines);
}

static IrqLine apf27_pin_input(const Board *board, uint32_t pin)
{
    return imx27_pin_input(board->soc, pin);
}

/* The FPGA's interrupt, then the pins that only a camera would use. */
static const ExpansionPin free_pins[] = {
    {"PF12", "gpio5", 12, IMX_PIN('F', 12)}, {"PB10", "gpio1", 10, IMX_PIN('B', 10)},
    {"PB11", "gpio1", 11, IMX_PIN('B', 11)}, {"PB12", "gpio1", 12, IMX_PIN('B', 12)},
    {"PB13", "gpio1", 13, IMX_PIN('B', 13)}, {"PB14", "gpio1", 14, IMX_PIN('B', 14)},
    {"PB15", "gpio1", 15, IMX_PIN('B', 15)}, {"PB16", "gpio1", 16, IMX_PIN('B', 16)},
    {"PB17", "gpio1", 17, IMX_PIN('B', 17)}, {0},
};

static const Expansion fpga_bus = {
    .name = "FPGA", .base = FPGA_BASE, .pins = free_pins, .pin_input = apf27_pin_input};

static const LinuxSupport linux_support = {
    .platform = "i.MX27",
    .compatible = "fsl,imx27",
    .config_option = "CONFIG_SOC_IMX27",
    .defconfig = "imx_v4_v5_defconfig",
    .tree_file = "imx27-apf27.dtb",
    .machine_name = "APF27",
};

/* Linux keeps its table of bad blocks in this many blocks at the end of the chip. */
#define BAD_BLOCK_TABLE_BLOCKS 4

/* The same partitions as in apf27-storage.dtsi and in U-Boot. */
static const FlashPartition nand_partitions[] = {
    {"u-boot", 0, 8},
    {"env", 8, 12},
    {"env2", 12, 16},
    {"firmware", 16, 20},
    {"dtb", 20, 24},
    {"kernel", 24, 64},
    {"rootfs", 64, NAND_BLOCKS - BAD_BLOCK_TABLE_BLOCKS},
    {0},
};

static const BoardDrive drives[] = {
    {
        .kind = &drive_kind_sd,
        .name = "sd",
        .default_id = "sd0",
        .controller = "sdhc2",
        .linux_device = "/dev/mmcblk0",
        .tree_file = "imx27-apf27dev.dtb",
    },
    {
        .kind = &drive_kind_nand,
        .name = "nand",
        .default_id = "mtd0",
        .controller = "nfc",
        .partitions = nand_partitions,
    },
};

static const PanelControl module_controls[] = {
    {"RESET", PANEL_CONTROL_RESET, .top = 116},
    {0},
};

static const PanelControl baseboard_controls[] = {
    {"LED", PANEL_CONTROL_LED, "led", .top = 16},
    {"USER", PANEL_CONTROL_BUTTON, "button", .top = 60},
    {"RESET", PANEL_CONTROL_RESET, .top = 116},
    {"ADC", PANEL_CONTROL_SLIDER, "adc", .top = 190},
    {"DAC0", PANEL_CONTROL_METER, "dac0", .top = 284},
    {"DAC1", PANEL_CONTROL_METER, "dac1", .top = 342},
    {0},
};

const BoardType apf27_board_type = {
    .name = "apf27",
    .description = "Armadeus APF27 (i.MX27, ARM926EJ-S)",
    .cpu = "arm926",
    .icount_shift = 2,
    .default_ram_size = 2 * SHIPPED_CHIP_SIZE,
    .min_ram_size = 4 * MIB,
    .max_ram_size = IMX27_SDRAM_BANKS * IMX27_SDRAM_WINDOW_SIZE,
    .linux_support = &linux_support,
    .machine_number = 1698,
    .default_command_line = "console=ttymxc0",
    .device_tree = "apf27",
    .serial = &imx27_serial_ports,
    .drives = drives,
    .drive_count = G_N_ELEMENTS(drives),
    .nics = &imx27_nic,
    .nic_count = 1,
    .screen = {.width = 800, .height = 480},
    .controls = module_controls,
    .expansion = &fpga_bus,
    .build = apf27_build,
    .skip_boot_loader = apf27_skip_boot_loader,
    .boot_from_flash = imx27_boot_from_flash,
    .can_wake_cpu = apf27_can_wake_cpu,
};

const BoardType apf27dev_board_type = {
    .name = "apf27dev",
    .description = "Armadeus APF27 on the APF27Dev baseboard (LCD, SD slot, I2C and SPI chips)",
    .cpu = "arm926",
    .icount_shift = 2,
    .default_ram_size = 2 * SHIPPED_CHIP_SIZE,
    .min_ram_size = 4 * MIB,
    .max_ram_size = IMX27_SDRAM_BANKS * IMX27_SDRAM_WINDOW_SIZE,
    .linux_support = &linux_support,
    .machine_number = 1698,
    .default_command_line = "console=ttymxc0",
    .device_tree = "apf27dev",
    .serial = &imx27_serial_ports,
    .drives = drives,
    .drive_count = G_N_ELEMENTS(drives),
    .nics = &imx27_nic,
    .nic_count = 1,
    .screen = {.width = 800, .height = 480, .is_fitted = true},
    .controls = baseboard_controls,
    .extends = &apf27_board_type,
    .added_signals = "the button, LED, ADC and DAC",
    .has_baseboard = true,
    .expansion = &fpga_bus,
    .build = apf27_build,
    .skip_boot_loader = apf27_skip_boot_loader,
    .boot_from_flash = imx27_boot_from_flash,
    .can_wake_cpu = apf27_can_wake_cpu,
};
