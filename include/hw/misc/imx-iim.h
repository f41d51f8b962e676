/* The i.MX27's fuses (IIM, IC identification module). */
#ifndef HW_MISC_IMX_IIM_H
#define HW_MISC_IMX_IIM_H

#include "hw/core/device.h"

extern const DeviceType imx_iim_type;

/* Sets `bits` in a row of fuses, as the board's maker would. Call it before the first reset. */
void imx_iim_blow(Device *device, uint32_t bank, uint32_t row, uint8_t bits);

#endif
