/* The i.MX I2C controller. The guest sends start and stop conditions through the control register,
 * and moves one byte at a time through the data register, with an interrupt after each.
 *
 * It is modelled as the only master on its bus, and a byte takes no time. The i.MX27 reference
 * manual (MCIMX27RM) describes it. */
#include "hw/i2c/imx-i2c.h"

#include "util/log.h"

typedef struct I2c {
    Device device;
    I2cBus bus;

    uint8_t iadr;
    uint8_t ifdr;
    uint8_t i2cr;
    uint8_t i2sr;
    uint8_t i2dr;
} I2c;

enum {
    IADR = 0x00, /* the controller's own address as a target */
    IFDR = 0x04, /* clock divider */
    I2CR = 0x08, /* control */
    I2SR = 0x0C, /* status */
    I2DR = 0x10  /* data */
};

#define I2CR_RSTA   (1u << 2) /* send a repeated start; reads as 0 */
#define I2CR_TXAK   (1u << 3) /* do not acknowledge received bytes */
#define I2CR_MTX    (1u << 4) /* transmit, not receive */
#define I2CR_MSTA   (1u << 5) /* setting it sends a start, clearing it a stop */
#define I2CR_IIEN   (1u << 6) /* enable the interrupt */
#define I2CR_IEN    (1u << 7) /* enable the controller */
#define I2CR_STORED 0xF8u

#define I2SR_RXAK (1u << 0) /* the last byte was not acknowledged */
#define I2SR_IIF  (1u << 1) /* interrupt pending */
#define I2SR_IAL  (1u << 4) /* arbitration lost */
#define I2SR_IBB  (1u << 5) /* bus busy */
#define I2SR_ICF  (1u << 7) /* transfer complete */
#define I2SR_IDLE (I2SR_ICF | I2SR_RXAK)

static void update_interrupt(const I2c *i2c)
{
    irq_set(&i2c->device.irq, (i2c->i2cr & I2CR_IIEN) && (i2c->i2sr & I2SR_IIF));
}

static bool is_master(const I2c *i2c)
{
    return (i2c->i2cr & I2CR_IEN) && (i2c->i2cr & I2CR_MSTA);
}

static void finish_byte(I2c *i2c, bool acknowledged)
{
    i2c->i2sr = (uint8_t)((i2c->i2sr & ~I2SR_RXAK) | I2SR_IIF | (acknowledged ? 0 : I2SR_RXAK));
    update_interrupt(i2c);
}

static void write_data(I2c *i2c, uint8_t byte)
{
    i2c->i2dr = byte;
    if (is_master(i2c) && (i2c->i2cr & I2CR_MTX)) {
        finish_byte(i2c, i2c_bus_write(&i2c->bus, byte));
    } else {
        LOG(LOG_GUEST_ERRORS, "%s: a byte was written without IEN, MSTA and MTX", i2c->device.name);
    }
}

/* Reading a byte starts the reception of the next, so drivers begin with a dummy read. */
static uint8_t read_data(I2c *i2c)
{
    uint8_t byte = i2c->i2dr;

    if (is_master(i2c) && !(i2c->i2cr & I2CR_MTX)) {
        bool acknowledge = !(i2c->i2cr & I2CR_TXAK);

        i2c->i2dr = i2c_bus_read(&i2c->bus, acknowledge);
        finish_byte(i2c, acknowledge);
    }
    return byte;
}

static void write_control(I2c *i2c, uint32_t value)
{
    bool was_master = is_master(i2c);

    i2c->i2cr = value & I2CR_STORED;
    if (!is_master(i2c)) {
        if (was_master) {
            i2c_bus_stop(&i2c->bus);
        }
        i2c->i2sr &= (uint8_t)~I2SR_IBB;
    } else if (!was_master || (value & I2CR_RSTA)) {
        i2c_bus_start(&i2c->bus);
        i2c->i2sr |= I2SR_IBB;
    }
    if (!(value & I2CR_IEN)) {
        i2c->i2sr = I2SR_IDLE;
    } else if ((value & I2CR_RSTA) && !is_master(i2c)) {
        i2c->i2sr |= I2SR_IAL | I2SR_IIF; /* only the bus master may send a repeated start */
    }
}

static uint32_t i2c_read(Device *device, uint32_t offset)
{
    I2c *i2c = (I2c *)device;

    switch (offset) {
    case IADR:
        return i2c->iadr;
    case IFDR:
        return i2c->ifdr;
    case I2CR:
        return i2c->i2cr;
    case I2SR:
        return i2c->i2sr;
    case I2DR:
        return read_data(i2c);
    default:
        return device_bad_read(device, offset);
    }
}

static void i2c_write(Device *device, uint32_t offset, uint32_t value)
{
    I2c *i2c = (I2c *)device;

    switch (offset) {
    case IADR:
        i2c->iadr = value & 0xFE;
        break;
    case IFDR:
        i2c->ifdr = value & 0x3F;
        break;
    case I2CR:
        write_control(i2c, value);
        break;
    case I2SR: /* writing 0 clears IAL or IIF */
        i2c->i2sr &= (uint8_t)(value | ~(I2SR_IAL | I2SR_IIF));
        break;
    case I2DR:
        write_data(i2c, (uint8_t)value);
        break;
    default:
        device_bad_write(device, offset, value);
    }
    update_interrupt(i2c);
}

static void i2c_reset(Device *device)
{
    I2c *i2c = (I2c *)device;

    i2c->iadr = i2c->ifdr = i2c->i2cr = i2c->i2dr = 0;
    i2c->i2sr = I2SR_IDLE;
    i2c_bus_reset(&i2c->bus);
    update_interrupt(i2c);
}

static void i2c_after_load(Device *device)
{
    I2c *i2c = (I2c *)device;

    i2c_bus_after_load(&i2c->bus);
    update_interrupt(i2c);
}

I2cBus *imx_i2c_bus(Device *device)
{
    return &((I2c *)device)->bus;
}

static const StateField i2c_state[] = {
    STATE_REGISTER("IADR", I2c, iadr, IADR),
    STATE_REGISTER("IFDR", I2c, ifdr, IFDR),
    STATE_REGISTER("I2CR", I2c, i2cr, I2CR),
    STATE_STATUS("I2SR", I2c, i2sr, I2SR),
    STATE_REGISTER("I2DR", I2c, i2dr, I2DR),
    I2C_BUS_STATE(I2c, bus),
    STATE_END,
};

const DeviceType imx_i2c_type = {
    .name = "imx-i2c",
    .description = "I²C bus",
    .instance_size = sizeof(I2c),
    .region_size = 0x1000,
    .register_size = 4,
    .read = i2c_read,
    .write = i2c_write,
    .reset = i2c_reset,
    .state = i2c_state,
    .after_load = i2c_after_load,
};
