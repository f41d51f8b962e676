/* The wiring of the i.MX27's DMA, SD and NAND controllers, and of what booting from NAND needs. */
#include "hw/soc/imx27/imx27-storage.h"

#include "host/net/netdev.h"
#include "hw/misc/imx-bus-setup.h"
#include "hw/misc/imx-iim.h"
#include "hw/misc/imx-sysctrl.h"
#include "hw/nand/chip.h"
#include "hw/nand/imx-nfc.h"
#include "hw/sd/card.h"
#include "hw/sd/imx-sdhc.h"

#define AIPI1_BASE  0x10000000u
#define DMA_BASE    0x10001000u
#define SDHC2_BASE  0x10014000u
#define AIPI2_BASE  0x10020000u
#define FMCR        0x10027814u
#define IIM_BASE    0x10028000u
#define NFC_BASE    0xD8000000u
#define SDRAMC_BASE 0xD8001000u
#define WEIM_BASE   0xD8002000u

#define SDHC2_INTERRUPT     10
#define NFC_INTERRUPT       29
#define FIRST_DMA_INTERRUPT 32
#define IIM_INTERRUPT       62

#define SDHC2_DMA_REQUEST 6
#define CARD_DETECT_PIN   IMX_PIN('C', 14)

#define FMCR_NAND_16_BITS_2_KIB 0x30u

#define ESDCTL(bank)         (SDRAMC_BASE + 8 * (bank))
#define ESDCTL_RUNNING       0x80026485u /* enabled, 32 bits wide, refreshing */
#define ESDCTL_ROWS(bits)    (((bits)-11) << 24)
#define ESDCTL_COLUMNS(bits) (((bits)-8) << 20)

/* In bank 0, last byte first. */
#define MAC_ADDRESS_ROW 5

/* Armadeus keeps these in bank 1. U-Boot heeds the second only if the first is not 0. */
#define BOARD_REVISION_ROW 8
#define SECOND_RAM_ROW     9

static Device *add_dma(Board *board, const Imx27 *soc)
{
    Device *dma = board_add_device(board, &imx_dma_type, "dma", DMA_BASE);
    IrqLine irqs[IMX_DMA_CHANNELS];

    for (uint32_t i = 0; i < IMX_DMA_CHANNELS; i++) {
        g_autofree char *description = g_strdup_printf("DMA channel %u", i);

        irqs[i] = imx27_interrupt(soc, FIRST_DMA_INTERRUPT + i);
        board_describe_interrupt(board, FIRST_DMA_INTERRUPT + i, description);
    }
    imx_dma_connect(dma, board->config.space, irqs);
    return dma;
}

/* The card is reset first, so that the controller does not take it for newly inserted. */
static void add_sd(Board *board, const Imx27 *soc, Device *dma, Drive *drive)
{
    Device *card = board_add_chip(board, &sd_card_type, "sd-card");
    Device *host = board_add_device(board, &imx_sdhc_type, "sdhc2", SDHC2_BASE);

    host->irq = imx27_interrupt(soc, SDHC2_INTERRUPT);
    imx_sdhc_connect(host, card,
                     imx_dma_connect_request(dma, SDHC2_DMA_REQUEST, imx_sdhc_dma_port(host)));
    sd_card_connect(card, drive, imx27_pin_input(soc, CARD_DETECT_PIN),
                    imx_sdhc_detect_input(host));
}

static void add_nand(Board *board, const Imx27 *soc, Drive *drive)
{
    Device *chip = board_add_chip(board, &nand_chip_type, "nand");
    Device *nfc =
        board_add_device(board, &imx_nfc_type, "nfc", NFC_BASE + IMX_NFC_REGISTERS_OFFSET);

    address_space_add_ram(board->config.space, "nfc-buffer", NFC_BASE, IMX_NFC_BUFFER_SIZE);
    board_add_placeholder(board, "nfc-unused", NFC_BASE + IMX_NFC_BUFFER_SIZE,
                          IMX_NFC_REGISTERS_OFFSET - IMX_NFC_BUFFER_SIZE);
    nfc->irq = imx27_interrupt(soc, NFC_INTERRUPT);
    imx_nfc_connect(nfc, board->config.space, chip);
    nand_chip_connect(chip, drive);
    imx_sysctrl_set_boot_pins(board_find_device(board, "sysctrl"), IMX_BOOT_NAND_16_BITS_2_KIB);
}

static void add_fuses(Board *board, const Imx27 *soc)
{
    Device *iim = board_add_device(board, &imx_iim_type, "iim", IIM_BASE);

    iim->irq = imx27_interrupt(soc, IIM_INTERRUPT);
    imx_iim_blow(iim, 1, BOARD_REVISION_ROW, 1);
    imx_iim_blow(iim, 1, SECOND_RAM_ROW, board_ram(board).count > 1);
    for (uint32_t i = 0; board->config.network && i < MAC_ADDRESS_SIZE; i++) {
        imx_iim_blow(iim, 0, MAC_ADDRESS_ROW + i,
                     netdev_mac_address(board->config.network)[MAC_ADDRESS_SIZE - 1 - i]);
    }
}

void imx27_add_storage(Board *board, const Imx27 *soc)
{
    const StorageBackends *storage = board->config.storage;

    add_sd(board, soc, add_dma(board, soc), storage ? storage->sd : NULL);
    add_nand(board, soc, storage ? storage->nand : NULL);
    add_fuses(board, soc);
    board_add_device(board, &imx_aipi_type, "aipi1", AIPI1_BASE);
    board_add_device(board, &imx_aipi_type, "aipi2", AIPI2_BASE);
    board_add_device(board, &imx_sdramc_type, "sdramc", SDRAMC_BASE);
    board_add_device(board, &imx_weim_type, "weim", WEIM_BASE);
}

/* The boot pins name the kind of chip, which FMCR then shows. */
static void select_boot_nand(AddressSpace *space)
{
    uint32_t functions = 0;

    address_space_read(space, FMCR, 4, &functions);
    address_space_write(space, FMCR, 4, functions | FMCR_NAND_16_BITS_2_KIB);
}

/* For the largest chip that fits in `size`; 0 disables the bank. */
static uint32_t sdram_control(uint32_t size)
{
    static const struct {
        uint32_t mib;
        uint32_t row_bits;
        uint32_t column_bits;
    } chips[] = {{256, 14, 10}, {128, 14, 9}, {64, 13, 9}, {32, 12, 9}, {16, 11, 9}, {8, 11, 8}};

    for (size_t i = 0; i < G_N_ELEMENTS(chips); i++) {
        if (chips[i].mib << 20 <= size) {
            return ESDCTL_RUNNING | ESDCTL_ROWS(chips[i].row_bits) |
                   ESDCTL_COLUMNS(chips[i].column_bits);
        }
    }
    return 0;
}

/* Firmware such as barebox learns the size of RAM from these registers. */
static void describe_sdram(const Board *board)
{
    RamBank banks[BOARD_MAX_RAM_BANKS] = {{0}};

    board_ram_banks(board, banks);
    for (uint32_t i = 0; i < IMX27_SDRAM_BANKS; i++) {
        address_space_write(board->config.space, ESDCTL(i), 4, sdram_control(banks[i].size));
    }
}

/* The widths of the peripherals, the FPGA's 16-bit bus on chip select 5, and the memory chips. */
void imx27_storage_skip_boot_loader(Board *board)
{
    AddressSpace *space = board->config.space;

    address_space_write(space, AIPI1_BASE + 0x00, 4, 0x20040304); /* PSR0 */
    address_space_write(space, AIPI1_BASE + 0x04, 4, 0xDFFBFCFB); /* PSR1 */
    address_space_write(space, WEIM_BASE + 0x50, 4, 0x00000600);  /* CSCR5U */
    address_space_write(space, WEIM_BASE + 0x54, 4, 0x00000D01);  /* CSCR5L */
    if (device_has_fix(board_find_device(board, "sysctrl"), FIX_BOOT_MODE)) {
        select_boot_nand(space);
    }
    if (device_has_fix(board_find_device(board, "sdramc"), FIX_SDRAM_SETUP)) {
        describe_sdram(board);
    }
}

uint32_t imx27_boot_from_flash(Board *board)
{
    select_boot_nand(board->config.space);
    imx_nfc_load_boot_page(board_find_device(board, "nfc"));
    return NFC_BASE;
}
