/* The wiring of the i.MX27's SD host and NAND controller, and booting from NAND.
 * The SD card and the NAND chip themselves belong to the board. */
#include "hw/nand/imx-nfc.h"
#include "hw/sd/imx-sdhc.h"
#include "imx27-internal.h"

#define NFC_BASE 0xD8000000u

#define SDHC2_DMA_REQUEST 6

/* The function multiplexing control register, in the system control unit. */
#define FMCR                    0x10027814u
#define FMCR_NAND_16_BITS_2_KIB 0x30u

static const Imx27Unit sdhc2 = {"sdhc2", 0x10014000, 10};
static const Imx27Unit nfc = {"nfc", NFC_BASE + IMX_NFC_REGISTERS_OFFSET, 29};

void imx27_add_sd_host(Board *board, Imx27 *soc)
{
    Device *host = imx27_add_unit(board, soc, &imx_sdhc_type, &sdhc2);
    IrqLine request = imx_dma_connect_request(soc->dma, SDHC2_DMA_REQUEST, imx_sdhc_dma_port(host));

    imx_sdhc_connect_dma(host, request);
    soc->sdhc2 = host;
}

/* The controller's range holds its page buffer, then a gap, then its registers. */
void imx27_add_nand_controller(Board *board, Imx27 *soc)
{
    soc->nfc = imx27_add_unit(board, soc, &imx_nfc_type, &nfc);
    address_space_add_ram(board->config.space, "nfc-buffer", NFC_BASE, IMX_NFC_BUFFER_SIZE);
    board_add_placeholder(board, "nfc-unused", NFC_BASE + IMX_NFC_BUFFER_SIZE,
                          IMX_NFC_REGISTERS_OFFSET - IMX_NFC_BUFFER_SIZE);
    imx_nfc_connect_memory(soc->nfc, board->config.space);
}

void imx27_select_boot_nand(Board *board)
{
    uint32_t fmcr = 0;

    address_space_read(board->config.space, FMCR, 4, &fmcr);
    address_space_write(board->config.space, FMCR, 4, fmcr | FMCR_NAND_16_BITS_2_KIB);
}

/* If the boot pins select NAND, the controller copies the chip's first page into its buffer, and
 * the CPU starts there. Otherwise the CPU starts in the boot ROM. */
uint32_t imx27_boot_from_flash(Board *board)
{
    const Imx27 *soc = board->soc;

    if (soc->config.boot_mode != IMX_BOOT_NAND_16_BITS_2_KIB) {
        return IMX27_BOOT_ROM_BASE;
    }
    imx27_select_boot_nand(board);
    imx_nfc_load_boot_page(soc->nfc);
    return NFC_BASE;
}
