/* The Armadeus APF27 module: the chips around its i.MX27, and how they are wired. */
#include "apf27-internal.h"
#include "hw/i2c/eeprom-24c02.h"
#include "hw/misc/imx-iim.h"
#include "hw/nand/chip.h"
#include "hw/nand/imx-nfc.h"
#include "hw/net/imx-fec.h"
#include "hw/net/lan8700.h"
#include "hw/sd/card.h"
#include "hw/sd/imx-sdhc.h"

#define CARD_DETECT_PIN IMX_PIN('C', 14)
#define EEPROM_ADDRESS  0x50 /* on I2C2 */
#define PHY_ADDRESS     0x1F /* on the Ethernet controller's management bus */

/* Fuse bank 0 holds the Ethernet address from this row on, with its last byte first. */
#define MAC_ADDRESS_ROW 5

/* Armadeus uses these rows of fuse bank 1. U-Boot reads the row that says whether there is a second
 * RAM chip only if the board revision is not 0. */
#define BOARD_REVISION_ROW 8
#define SECOND_RAM_ROW     9

/* The module takes two equal SDRAM chips, so 128 MiB is 64 MiB in each bank. For other sizes, bank
 * 0 gets the smallest chip that holds at least half of the RAM, and bank 1 gets the rest. */
static uint32_t first_bank_size(uint32_t ram_size)
{
    uint32_t chip_size = APF27_SDRAM_CHIP_SIZE;

    while (chip_size * IMX27_SDRAM_BANKS < ram_size) {
        chip_size *= 2;
    }
    return MIN(chip_size, ram_size);
}

/* The real slot is on the baseboard. It is added here so that -sd works with both boards.
 * The card has to be reset before its controller, or the controller would report a newly inserted
 * card after each reset. */
static void add_sd_slot(Board *board, const Imx27 *soc)
{
    Device *card = board_add_chip_before(board, &sd_card_type, "sd-card", soc->sdhc2);

    imx_sdhc_attach_card(soc->sdhc2, card);
    sd_card_connect(card, board_find_drive(board, &drive_kind_sd),
                    imx27_pin_input(soc, CARD_DETECT_PIN), imx_sdhc_detect_input(soc->sdhc2));
}

static void add_nand(Board *board, const Imx27 *soc)
{
    Device *chip = board_add_chip_before(board, &nand_chip_type, "nand", soc->nfc);

    imx_nfc_attach_chip(soc->nfc, chip);
    nand_chip_connect(chip, board_find_drive(board, &drive_kind_nand));
}

/* Program the SoC's fuses as Armadeus does at the factory. */
static void blow_fuses(const Board *board, const Imx27 *soc)
{
    Netdev *nic = board_nic(board, 0);

    imx_iim_blow(soc->iim, 1, BOARD_REVISION_ROW, 1);
    imx_iim_blow(soc->iim, 1, SECOND_RAM_ROW, board_ram(board).count > 1);
    for (uint32_t i = 0; nic && i < MAC_ADDRESS_SIZE; i++) {
        imx_iim_blow(soc->iim, 0, MAC_ADDRESS_ROW + i,
                     netdev_mac_address(nic)[MAC_ADDRESS_SIZE - 1 - i]);
    }
}

static void add_eeprom(Board *board)
{
    Device *eeprom = board_add_chip(board, &eeprom_24c02_type, "eeprom");

    i2c_bus_attach(board_find_bus(board, "i2c2")->i2c, EEPROM_ADDRESS, eeprom, &eeprom_24c02_ops);
}

void apf27_build(Board *board)
{
    uint32_t first_bank = first_bank_size(board->config.ram_size);
    Imx27Config config = {
        .clk32_hz = 32768,
        .osc26m_hz = 0,
        .sdram_size = {first_bank, board->config.ram_size - first_bank},
        .boot_mode = IMX_BOOT_NAND_16_BITS_2_KIB,
        .date_origin_ns = board->config.date_origin_ns,
        .screen = board_screen(board),
    };
    Imx27 *soc = imx27_new(board, &config);

    board->soc = soc;
    for (uint32_t i = 0; i < IMX27_UARTS; i++) {
        imx27_connect_uart(board, i, i);
    }
    add_sd_slot(board, soc);
    add_nand(board, soc);
    blow_fuses(board, soc);
    imx_fec_attach_phy(soc->fec, &lan8700_model, PHY_ADDRESS, board_nic(board, 0));
    add_eeprom(board);
}

/* ---- Where plug-ins are attached, in place of the module's FPGA ---- */

static IrqLine expansion_pin_input(const Board *board, uint32_t pin)
{
    return imx27_pin_input(board->soc, pin);
}

/* The FPGA's interrupt pin, and then the pins that only a camera would use. The aliases count the
 * ports from 0, so "gpio5" is port F. */
static const ExpansionPin free_pins[] = {
    {"PF12", "gpio5", 12, IMX_PIN('F', 12)}, {"PB10", "gpio1", 10, IMX_PIN('B', 10)},
    {"PB11", "gpio1", 11, IMX_PIN('B', 11)}, {"PB12", "gpio1", 12, IMX_PIN('B', 12)},
    {"PB13", "gpio1", 13, IMX_PIN('B', 13)}, {"PB14", "gpio1", 14, IMX_PIN('B', 14)},
    {"PB15", "gpio1", 15, IMX_PIN('B', 15)}, {"PB16", "gpio1", 16, IMX_PIN('B', 16)},
    {"PB17", "gpio1", 17, IMX_PIN('B', 17)}, {0},
};

const Expansion apf27_fpga_bus = {
    .name = "FPGA",
    .base = IMX27_CS5_BASE,
    .pins = free_pins,
    .pin_input = expansion_pin_input,
};
