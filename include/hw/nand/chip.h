/* A 256 MiB NAND chip with a 16-bit bus, as its controller sees it. It is never busy. */
#ifndef HW_NAND_CHIP_H
#define HW_NAND_CHIP_H

#include "host/block/drive.h"
#include "hw/core/device.h"

typedef enum NandCommand {
    NAND_READ = 0x00,
    NAND_READ_COLUMN = 0x05,
    NAND_PROGRAM_CONFIRM = 0x10,
    NAND_UNLOCK_FIRST = 0x23,
    NAND_UNLOCK_LAST = 0x24,
    NAND_LOCK = 0x2A,
    NAND_LOCK_TIGHT = 0x2C,
    NAND_READ_CONFIRM = 0x30,
    NAND_READ_FOR_COPY = 0x35,
    NAND_ERASE = 0x60,
    NAND_READ_STATUS = 0x70,
    NAND_READ_LOCK_STATUS = 0x7A,
    NAND_PROGRAM = 0x80,
    NAND_PROGRAM_COLUMN = 0x85,
    NAND_READ_ID = 0x90,
    NAND_ERASE_CONFIRM = 0xD0,
    NAND_READ_COLUMN_CONFIRM = 0xE0,
    NAND_RESET = 0xFF,
} NandCommand;

#define NAND_ADDRESS_CYCLES 5 /* two bytes of column, then three of row */

extern const DeviceType nand_chip_type;

/* `drive` holds the chip's contents, in the format of layout.h. */
void nand_chip_connect(Device *device, Drive *drive);

/* ---- For controllers. One with no chip passes a NULL `device`, whose bytes read as 0xFF. ---- */

/* A command cycle and an address cycle. */
void nand_chip_command(Device *device, uint8_t command);
void nand_chip_address(Device *device, uint8_t byte);

/* Data cycles, of two bytes each. */
void nand_chip_read(Device *device, uint8_t *data, size_t length);
void nand_chip_write(Device *device, const uint8_t *data, size_t length);

/* Drives the write-protect pin. */
void nand_chip_protect(Device *device, bool is_protected);

/* The block that the last address named. A controller needs it to protect a range of blocks. */
uint32_t nand_chip_addressed_block(const Device *device);

#endif
