/* The wiring of the i.MX27's LCD controller. */
#include "hw/imx/imx27-display.h"

void imx27_add_display(Board *board G_GNUC_UNUSED, const Imx27 *soc G_GNUC_UNUSED)
{
}
