/* The i.MX27 NAND flash controller. */
#ifndef HW_NAND_IMX_NFC_H
#define HW_NAND_IMX_NFC_H

#include "hw/core/device.h"

/* The controller's 4 KiB start with its buffer and end with its registers. The Device covers only
 * the registers. The SoC adds the buffer as RAM, because the first boot stage executes there. */
#define IMX_NFC_BUFFER_SIZE      0xC00u
#define IMX_NFC_REGISTERS_OFFSET 0xE00u

extern const DeviceType imx_nfc_type;

/* For the SoC: the address space that holds the buffer. */
void imx_nfc_connect_memory(Device *device, AddressSpace *space);

/* For the board: `chip` is a nand_chip_type. Without one, every byte reads as 0xFF. */
void imx_nfc_attach_chip(Device *device, Device *chip);

/* Copies the chip's first page to the buffer, as a reset does when the boot pins select NAND. */
void imx_nfc_load_boot_page(Device *device);

#endif
