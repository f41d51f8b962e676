/* The descriptions of the two boards: the APF27 module alone, and on its APF27Dev baseboard. */
#include "apf27-internal.h"
#include "hw/boards/apf27/apf27.h"
#include "hw/nand/layout.h"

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

/* The same partitions as in apf27.dts and in U-Boot. */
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

/* What the module brings, with or without the baseboard. */
/* clang-format off */
#define APF27_MODULE                                              \
    .cpu = "arm926",                                              \
    .icount_shift = 2,                                            \
    .default_ram_size = 2 * APF27_SDRAM_CHIP_SIZE,                \
    .min_ram_size = 4 * MIB,                                      \
    .max_ram_size = IMX27_SDRAM_BANKS * IMX27_SDRAM_WINDOW_SIZE,  \
    .linux_support = &linux_support,                              \
    .machine_number = 1698,                                       \
    .default_command_line = "console=ttymxc0",                    \
    .serial = &imx27_serial_ports,                                \
    .drives = drives,                                             \
    .drive_count = G_N_ELEMENTS(drives),                          \
    .nics = &imx27_nic,                                           \
    .nic_count = 1,                                               \
    .expansion = &apf27_fpga_bus,                                 \
    .skip_boot_loader = apf27_skip_boot_loader,                   \
    .boot_from_flash = imx27_boot_from_flash,                     \
    .can_wake_cpu = imx27_can_wake_cpu
/* clang-format on */

const BoardType apf27_board_type = {
    APF27_MODULE,
    .name = "apf27",
    .description = "Armadeus APF27 (i.MX27, ARM926EJ-S)",
    .device_tree = "apf27",
    .screen = {.width = 800, .height = 480},
    .controls = module_controls,
    .build = apf27_build,
};

const BoardType apf27dev_board_type = {
    APF27_MODULE,
    .name = "apf27dev",
    .description = "Armadeus APF27 on the APF27Dev baseboard (LCD, SD slot, I2C and SPI chips)",
    .device_tree = "apf27dev",
    .screen = {.width = 800, .height = 480, .is_fitted = true},
    .controls = baseboard_controls,
    .extends = &apf27_board_type,
    .added_signals = "the button, LED, ADC and DAC",
    .build = apf27dev_build,
};
