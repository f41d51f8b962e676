/* The wiring of the i.MX27's DMA, SD and NAND controllers. */
#include "hw/imx/imx27-storage.h"

void imx27_add_storage(Board *board G_GNUC_UNUSED, const Imx27 *soc G_GNUC_UNUSED)
{
}

void imx27_storage_skip_boot_loader(Board *board G_GNUC_UNUSED)
{
}

uint32_t imx27_boot_from_flash(Board *board G_GNUC_UNUSED)
{
    return 0;
}
