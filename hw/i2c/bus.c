/* An I2C bus: it decodes addresses and passes bytes between the controller and one target. */
#include "hw/i2c/bus.h"

/* Pull-up resistors keep the data line high while nothing drives it. */
#define UNDRIVEN_BYTE 0xFF

bool i2c_bus_attach(I2cBus *bus, uint32_t address, Device *chip, const I2cTargetOps *ops)
{
    if (address >= I2C_ADDRESS_COUNT || bus->targets[address].chip) {
        return false;
    }
    bus->targets[address] = (I2cTarget){.chip = chip, .ops = ops};
    return true;
}

void i2c_bus_start(I2cBus *bus)
{
    bus->phase = I2C_PHASE_ADDRESS;
}

/* The upper seven bits of the byte are the address, and bit 0 is the direction. */
static bool write_address(I2cBus *bus, uint8_t byte)
{
    const I2cTarget *target = &bus->targets[byte >> 1];
    bool reading = byte & 1;

    if (!target->chip || !target->ops->start(target->chip, reading)) {
        return false;
    }
    bus->address = byte >> 1;
    bus->phase = reading ? I2C_PHASE_READ : I2C_PHASE_WRITE;
    return true;
}

bool i2c_bus_write(I2cBus *bus, uint8_t byte)
{
    const I2cTarget *target = &bus->targets[bus->address];
    bool acknowledged = false;

    if (bus->phase == I2C_PHASE_ADDRESS) {
        acknowledged = write_address(bus, byte);
    } else if (bus->phase == I2C_PHASE_WRITE) {
        acknowledged = target->ops->write(target->chip, byte);
    }
    if (!acknowledged) {
        bus->phase = I2C_PHASE_IDLE;
    }
    return acknowledged;
}

uint8_t i2c_bus_read(I2cBus *bus, bool acknowledge)
{
    const I2cTarget *target = &bus->targets[bus->address];
    uint8_t byte = UNDRIVEN_BYTE;

    if (bus->phase == I2C_PHASE_READ) {
        byte = target->ops->read(target->chip);
        if (!acknowledge && target->ops->nack) {
            target->ops->nack(target->chip);
        }
    }
    if (!acknowledge) {
        bus->phase = I2C_PHASE_IDLE;
    }
    return byte;
}

void i2c_bus_stop(I2cBus *bus)
{
    bus->phase = I2C_PHASE_IDLE;
    for (size_t address = 0; address < I2C_ADDRESS_COUNT; address++) {
        const I2cTarget *target = &bus->targets[address];

        if (target->chip && target->ops->stop) {
            target->ops->stop(target->chip);
        }
    }
}

void i2c_bus_reset(I2cBus *bus)
{
    bus->phase = I2C_PHASE_IDLE;
    bus->address = 0;
}

/* A damaged snapshot may claim a transfer with a target that does not exist. */
void i2c_bus_after_load(I2cBus *bus)
{
    bus->address %= I2C_ADDRESS_COUNT;
    if (!bus->targets[bus->address].chip && bus->phase != I2C_PHASE_ADDRESS) {
        bus->phase = I2C_PHASE_IDLE;
    }
}
