/* The APF27Dev baseboard. */
#include "hw/apf27.h"

void apf27dev_add_baseboard(Board *board G_GNUC_UNUSED)
{
}
