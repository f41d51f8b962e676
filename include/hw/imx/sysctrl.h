/* The i.MX27 system control registers. */
#ifndef HW_IMX_SYSCTRL_H
#define HW_IMX_SYSCTRL_H

#include "hw/device.h"

extern const DeviceType imx_sysctrl_type;

#endif
