/* The wiring of the i.MX27's Ethernet controller. */
#include "hw/imx/imx27-network.h"

void imx27_add_network(Board *board G_GNUC_UNUSED, const Imx27 *soc G_GNUC_UNUSED)
{
}

void imx27_network_skip_boot_loader(Board *board G_GNUC_UNUSED)
{
}
