/* The wiring of the i.MX27's Ethernet controller. */
#include "hw/soc/imx27/imx27-network.h"

#include "hw/net/imx-fec.h"

#define FEC_BASE      0x1002B000u
#define FEC_INTERRUPT 50
#define PHY_ADDRESS   0x1F

void imx27_add_network(Board *board, const Imx27 *soc)
{
    Device *fec = board_add_device(board, &imx_fec_type, "fec", FEC_BASE);

    fec->irq = imx27_interrupt(soc, FEC_INTERRUPT);
    imx_fec_connect(fec, board->config.space, PHY_ADDRESS, board->config.network);
}

/* Linux takes its Ethernet address from PALR and PAUR, where a boot loader leaves it. */
void imx27_network_skip_boot_loader(Board *board)
{
    if (board->config.network) {
        const uint8_t *mac = netdev_mac_address(board->config.network);
        uint32_t upper = (uint32_t)mac[0] << 24 | mac[1] << 16 | mac[2] << 8 | mac[3];
        uint32_t lower = (uint32_t)mac[4] << 24 | mac[5] << 16;

        address_space_write(board->config.space, FEC_BASE + 0xE4, 4, upper);
        address_space_write(board->config.space, FEC_BASE + 0xE8, 4, lower);
    }
}
