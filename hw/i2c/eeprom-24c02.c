/* The 24C02, an EEPROM of 256 bytes on I2C; see a data sheet such as ST's M24C02.
 *
 * The first byte of a write sets the address, which then advances with each byte written or read.
 * Programming takes no time here, so the chip is never busy. */
#include "hw/i2c/eeprom-24c02.h"

#include <string.h>

#define PAGE_MASK 7u

typedef struct Eeprom {
    Device device;

    uint8_t bytes[256];
    uint8_t address;
    bool expects_address;
} Eeprom;

static bool eeprom_start(Device *device, bool reading G_GNUC_UNUSED)
{
    ((Eeprom *)device)->expects_address = true;
    return true;
}

/* A write that runs past the end of its page of 8 bytes wraps to the page's start. */
static bool eeprom_write(Device *device, uint8_t byte)
{
    Eeprom *eeprom = (Eeprom *)device;

    if (eeprom->expects_address) {
        eeprom->address = byte;
        eeprom->expects_address = false;
    } else {
        eeprom->bytes[eeprom->address] = byte;
        eeprom->address = (eeprom->address & ~PAGE_MASK) | ((eeprom->address + 1u) & PAGE_MASK);
    }
    return true;
}

static uint8_t eeprom_read(Device *device)
{
    Eeprom *eeprom = (Eeprom *)device;

    return eeprom->bytes[eeprom->address++];
}

static void eeprom_init(Device *device)
{
    Eeprom *eeprom = (Eeprom *)device;

    memset(eeprom->bytes, 0xFF, sizeof(eeprom->bytes));
}

const I2cTargetOps eeprom_24c02_ops = {
    .start = eeprom_start, .write = eeprom_write, .read = eeprom_read};

static const StateField eeprom_state[] = {
    STATE_BUFFER("bytes", Eeprom, bytes),
    STATE_NUMBER("address", Eeprom, address),
    STATE_BOOL("expects_address", Eeprom, expects_address),
    STATE_END,
};

const DeviceType eeprom_24c02_type = {
    .name = "24c02",
    .instance_size = sizeof(Eeprom),
    .init = eeprom_init,
    .state = eeprom_state,
};
