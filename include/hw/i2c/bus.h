/* An I2C bus: one controller and the chips, called targets, that answer to 7-bit addresses.
 *
 * The bus works in whole bytes, which take no time. A controller that reads a chip's register calls
 *
 *   i2c_bus_start(bus);
 *   i2c_bus_write(bus, address << 1);        the address, for writing
 *   i2c_bus_write(bus, register_number);
 *   i2c_bus_start(bus);                      a repeated start
 *   i2c_bus_write(bus, address << 1 | 1);    the address, for reading
 *   value = i2c_bus_read(bus, false);        the last byte is not acknowledged (NACK)
 *   i2c_bus_stop(bus);
 *
 * NXP's "I2C-bus specification and user manual" (UM10204) describes the protocol. */
#ifndef HW_I2C_BUS_H
#define HW_I2C_BUS_H

#include "hw/core/device.h"

#define I2C_ADDRESS_COUNT 128

/* What a chip implements to be a target. */
typedef struct I2cTargetOps {
    /* The chip's address followed a start or a repeated start. Returns false for NACK. */
    bool (*start)(Device *chip, bool reading);

    /* Receives a byte. Returns false for NACK, after which no byte comes until the next start. */
    bool (*write)(Device *chip, uint8_t byte);

    uint8_t (*read)(Device *chip);

    /* Optional: the controller did not acknowledge the byte just read, so it wants no more. */
    void (*nack)(Device *chip);

    /* Optional: a stop condition. As on real wires, chips that were not addressed see it too. */
    void (*stop)(Device *chip);
} I2cTargetOps;

typedef struct I2cTarget {
    Device *chip; /* NULL if the address is free */
    const I2cTargetOps *ops;
} I2cTarget;

/* The meaning of the next byte on the bus. Snapshots store these values. */
typedef enum I2cPhase {
    I2C_PHASE_IDLE, /* no target listens: before a start, or after a NACK */
    I2C_PHASE_ADDRESS,
    I2C_PHASE_WRITE,
    I2C_PHASE_READ
} I2cPhase;

/* A member of its controller's struct. A zeroed bus is empty and idle. */
typedef struct I2cBus {
    I2cTarget targets[I2C_ADDRESS_COUNT];
    uint8_t phase;   /* an I2cPhase */
    uint8_t address; /* of the target that last acknowledged its address */
} I2cBus;

/* The bus's rows in the state table of its controller, whose struct is `type`. */
#define I2C_BUS_STATE(type, bus)                                                                   \
    STATE_NUMBER("phase", type, bus.phase), STATE_NUMBER("address", type, bus.address)

/* For boards. Returns false if the address is taken or does not fit in 7 bits. */
bool i2c_bus_attach(I2cBus *bus, uint32_t address, Device *chip, const I2cTargetOps *ops);

/* ---- For controllers ---- */

/* Sends a start or repeated start condition. The next byte written is an address. */
void i2c_bus_start(I2cBus *bus);

/* Sends an address or data byte, and returns whether a target acknowledged it. */
bool i2c_bus_write(I2cBus *bus, uint8_t byte);

/* Receives a byte, which is 0xFF if no target is sending, and answers it with ACK or NACK. */
uint8_t i2c_bus_read(I2cBus *bus, bool acknowledge);

void i2c_bus_stop(I2cBus *bus);

/* Call these from the controller's `reset` and `after_load`. They do not notify the targets. */
void i2c_bus_reset(I2cBus *bus);
void i2c_bus_after_load(I2cBus *bus);

#endif
