/* The i.MX27 fuse box. */
#ifndef HW_MISC_IMX_IIM_H
#define HW_MISC_IMX_IIM_H

#include "hw/core/device.h"

extern const DeviceType imx_iim_type;

/* Blow fuses as the factory would, before the first reset. */
void imx_iim_blow(Device *device, uint32_t bank, uint32_t row, uint8_t bits);

#endif
