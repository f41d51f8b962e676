/* The i.MX27 units that a boot loader sets up so that the buses and the SDRAM work. */
#ifndef HW_MISC_IMX_BUS_SETUP_H
#define HW_MISC_IMX_BUS_SETUP_H

#include "hw/core/device.h"

extern const DeviceType imx_aipi_type;   /* the bridge to the peripherals */
extern const DeviceType imx_sdramc_type; /* the SDRAM controller */
extern const DeviceType imx_weim_type;   /* the external bus and its chip selects */

/* In a command mode, an access to the bank does not read or write data. It sends the SDRAM chip a
 * set-up command instead: precharge, refresh, or load the mode register. */
bool imx_sdramc_is_in_command_mode(const Device *device, uint32_t bank);

#endif
