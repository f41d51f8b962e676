/* The i.MX27 system control registers. */
#ifndef HW_MISC_IMX_SYSCTRL_H
#define HW_MISC_IMX_SYSCTRL_H

#include "hw/core/device.h"

/* Where the SoC boots from, as selected by its four boot pins. The other values select kinds of
 * flash that are not modelled. */
typedef enum ImxBootMode {
    IMX_BOOT_SERIAL = 0,
    IMX_BOOT_NAND_16_BITS_2_KIB = 3,
} ImxBootMode;

extern const DeviceType imx_sysctrl_type;

/* The guest can read the pins in the GPCR register, from the next reset on. */
void imx_sysctrl_set_boot_pins(Device *device, ImxBootMode mode);

#endif
