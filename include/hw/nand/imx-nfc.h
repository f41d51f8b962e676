/* The i.MX27 NAND flash controller. */
#ifndef HW_NAND_IMX_NFC_H
#define HW_NAND_IMX_NFC_H

#include "hw/core/device.h"

/* The buffer is RAM, since the CPU runs the first boot stage in it. The device is the registers. */
#define IMX_NFC_BUFFER_SIZE      0xC00u
#define IMX_NFC_REGISTERS_OFFSET 0xE00u

extern const DeviceType imx_nfc_type;

void imx_nfc_connect(Device *device, AddressSpace *space, Device *chip);

/* What the controller does after a reset when the boot pins select NAND. */
void imx_nfc_load_boot_page(Device *device);

#endif
