/* The i.MX27 system control registers. */
#ifndef HW_MISC_IMX_SYSCTRL_H
#define HW_MISC_IMX_SYSCTRL_H

#include "hw/core/device.h"

/* What the four boot pins select. The other values name chips that are not modelled. */
typedef enum ImxBootMode {
    IMX_BOOT_SERIAL = 0,
    IMX_BOOT_NAND_16_BITS_2_KIB = 3,
} ImxBootMode;

extern const DeviceType imx_sysctrl_type;

/* GPCR shows them from the next reset on. */
void imx_sysctrl_set_boot_pins(Device *device, ImxBootMode mode);

#endif
