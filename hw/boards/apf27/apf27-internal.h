/* What the files of this folder share. */
#ifndef HW_BOARDS_APF27_APF27_INTERNAL_H
#define HW_BOARDS_APF27_APF27_INTERNAL_H

#include "hw/soc/imx27/imx27.h"
#include "util/units.h"

/* The size of the SDRAM chips with which the module was sold. */
#define APF27_SDRAM_CHIP_SIZE (64 * MIB)

/* The build() of the module alone, and of the module on its baseboard. */
void apf27_build(Board *board);
void apf27dev_build(Board *board);

void apf27_skip_boot_loader(Board *board);

/* Plug-ins take the place of the module's FPGA. */
extern const Expansion apf27_fpga_bus;

#endif
