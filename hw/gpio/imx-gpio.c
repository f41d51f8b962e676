/* The i.MX27's general-purpose input and output (GPIO): six ports of 32 pins, which share one
 * interrupt. The i.MX27 reference manual (MCIMX27RM) describes it.
 *
 * A pin belongs either to the port or to another unit, such as a UART. The port drives a pin with
 * the pin's bit of DR only if its GIUS and DDIR bits are 1 and its two OCR bits are 3. The pin's
 * level can be read, and can interrupt, whichever unit it belongs to.
 *
 * Pull-up resistors and the routing of other units' signals are not modelled: GPR, PUEN and the
 * ICONF registers only keep their values, and other units work whether or not they are given their
 * pins. */
#include "hw/gpio/imx-gpio.h"

#include <string.h>

#include "util/bits.h"
#include "util/log.h"

/* The registers of one port, in the order of their addresses. Most have one bit for each pin. A
 * pair such as OCR1 and OCR2 has two bits for each: pins 0 to 15 in the first, 16 to 31 in the
 * second. */
enum {
    DDIR, /* data direction: 1 is output */
    OCR1, /* output configuration: which signal drives an output */
    OCR2,
    ICONFA1, /* input configuration: what the internal signals A and B receive */
    ICONFA2,
    ICONFB1,
    ICONFB2,
    DR,   /* data register: the levels to drive */
    GIUS, /* GPIO in use: 1 gives the pin to the port, 0 to another unit */
    SSR,  /* sample status: the pins' levels */
    ICR1, /* interrupt configuration: which edge or level interrupts */
    ICR2,
    IMR,  /* interrupt mask: 1 enables */
    ISR,  /* interrupt status; writing 1 clears a bit */
    GPR,  /* general purpose: which of two units gets a pin whose GIUS is 0 */
    SWR,  /* software reset */
    PUEN, /* pull-up enable */
    REGISTER_COUNT
};

#define PORT_SPAN 0x100u                       /* bytes from one port to the next */
#define PMASK     (IMX_GPIO_PORTS * PORT_SPAN) /* a register: an interrupt enable for each port */
#define ALL_PORTS ((1u << IMX_GPIO_PORTS) - 1)
#define SWR_RESET (1u << 0)
#define OCR_DR    3 /* the OCR value that selects DR */

enum {
    ICR_RISING,
    ICR_FALLING,
    ICR_HIGH,
    ICR_LOW
};

typedef struct Port {
    uint32_t registers[REGISTER_COUNT];
    uint32_t outside; /* the levels that the board puts on the pins */
} Port;

typedef struct Gpio {
    Device device;
    IrqLine listeners[IMX_GPIO_PINS];

    Port ports[IMX_GPIO_PORTS];
    uint32_t pmask;
} Gpio;

/* A mask of the pins whose two-bit field equals `setting`, in the pair of registers that starts
 * with `first`. */
static uint32_t pins_set_to(const Port *port, uint32_t first, uint32_t setting)
{
    uint32_t pins = 0;

    for (uint32_t pin = 0; pin < 32; pin++) {
        unsigned low = pin % 16 * 2;

        if (bits(port->registers[first + pin / 16], low + 1, low) == setting) {
            pins |= 1u << pin;
        }
    }
    return pins;
}

static uint32_t driven_pins(const Port *port)
{
    return port->registers[GIUS] & port->registers[DDIR] & pins_set_to(port, OCR1, OCR_DR);
}

static uint32_t pin_levels(const Port *port)
{
    uint32_t driven = driven_pins(port);

    return (port->registers[DR] & driven) | (port->outside & ~driven);
}

static void update_interrupt(Gpio *gpio)
{
    uint32_t requesting = 0;

    for (uint32_t i = 0; i < IMX_GPIO_PORTS; i++) {
        if (gpio->ports[i].registers[ISR] & gpio->ports[i].registers[IMR]) {
            requesting |= 1u << i;
        }
    }
    irq_set(&gpio->device.irq, requesting & gpio->pmask);
}

/* Call this last, once the port's state is up to date, because a listener may react by driving
 * another pin. */
static void notify_listeners(const Gpio *gpio, uint32_t index, uint32_t pins)
{
    for (; pins; pins &= pins - 1) {
        uint32_t pin = 32 * index + (uint32_t)__builtin_ctz(pins);

        irq_set(&gpio->listeners[pin], imx_gpio_level(&gpio->device, pin));
    }
}

static void update_port(Gpio *gpio, uint32_t index)
{
    Port *port = &gpio->ports[index];
    uint32_t levels = pin_levels(port);
    uint32_t changed = levels ^ port->registers[SSR];

    port->registers[SSR] = levels;
    port->registers[ISR] |= (changed & levels & pins_set_to(port, ICR1, ICR_RISING)) |
                            (changed & ~levels & pins_set_to(port, ICR1, ICR_FALLING)) |
                            (levels & pins_set_to(port, ICR1, ICR_HIGH)) |
                            (~levels & pins_set_to(port, ICR1, ICR_LOW));
    update_interrupt(gpio);
    notify_listeners(gpio, index, changed);
}

static void reset_port(Gpio *gpio, uint32_t index)
{
    Port *port = &gpio->ports[index];
    uint32_t changed = port->registers[SSR] ^ port->outside;

    memset(port->registers, 0, sizeof(port->registers));
    port->registers[ICONFA1] = port->registers[ICONFA2] = UINT32_MAX;
    port->registers[ICONFB1] = port->registers[ICONFB2] = UINT32_MAX;
    port->registers[PUEN] = UINT32_MAX;
    port->registers[SSR] = port->outside;
    update_interrupt(gpio);
    notify_listeners(gpio, index, changed);
}

static bool is_port_register(uint32_t offset)
{
    return offset < PMASK && offset % PORT_SPAN / 4 < REGISTER_COUNT;
}

static uint32_t gpio_read(Device *device, uint32_t offset)
{
    const Gpio *gpio = (const Gpio *)device;

    if (is_port_register(offset)) {
        return gpio->ports[offset / PORT_SPAN].registers[offset % PORT_SPAN / 4];
    }
    return offset == PMASK ? gpio->pmask : device_bad_read(device, offset);
}

static void write_data(Port *port, uint32_t index, uint32_t value)
{
    uint32_t without_effect =
        (value ^ port->registers[DR]) & port->registers[DDIR] & ~driven_pins(port);

    if (without_effect) {
        LOG(LOG_GUEST_ERRORS, "gpio: DR does not reach P%c%d; that takes GIUS 1 and OCR 3",
            (char)('A' + index), __builtin_ctz(without_effect));
    }
    port->registers[DR] = value;
}

static void write_port(Gpio *gpio, uint32_t index, uint32_t reg, uint32_t value)
{
    switch (reg) {
    case SSR:
        return;
    case SWR:
        if (value & SWR_RESET) {
            reset_port(gpio, index);
        }
        return;
    case DR:
        write_data(&gpio->ports[index], index, value);
        break;
    case ISR:
        gpio->ports[index].registers[ISR] &= ~value;
        break;
    default:
        gpio->ports[index].registers[reg] = value;
    }
    update_port(gpio, index);
}

static void gpio_write(Device *device, uint32_t offset, uint32_t value)
{
    Gpio *gpio = (Gpio *)device;

    if (is_port_register(offset)) {
        write_port(gpio, offset / PORT_SPAN, offset % PORT_SPAN / 4, value);
    } else if (offset == PMASK) {
        gpio->pmask = value & ALL_PORTS;
        update_interrupt(gpio);
    } else {
        device_bad_write(device, offset, value);
    }
}

static void gpio_reset(Device *device)
{
    Gpio *gpio = (Gpio *)device;

    gpio->pmask = ALL_PORTS;
    for (uint32_t i = 0; i < IMX_GPIO_PORTS; i++) {
        reset_port(gpio, i);
    }
}

/* The listeners are not notified, because each has saved the level as part of its own state. */
static void gpio_after_load(Device *device)
{
    update_interrupt((Gpio *)device);
}

static void drive_pin(void *opaque, uint32_t pin, bool level)
{
    Gpio *gpio = opaque;
    Port *port = &gpio->ports[pin / 32];

    if (bit(port->outside, pin % 32) != level) {
        port->outside ^= 1u << pin % 32;
        update_port(gpio, pin / 32);
    }
}

IrqLine imx_gpio_input(Device *device, uint32_t pin)
{
    return (IrqLine){.handler = drive_pin, .opaque = device, .number = pin};
}

void imx_gpio_connect(Device *device, uint32_t pin, IrqLine listener)
{
    ((Gpio *)device)->listeners[pin] = listener;
    irq_set(&listener, imx_gpio_level(device, pin));
}

bool imx_gpio_level(const Device *device, uint32_t pin)
{
    return bit(((const Gpio *)device)->ports[pin / 32].registers[SSR], pin % 32);
}

#define PORT_FIELD(name, kind, port, index)                                                        \
    STATE_SCALAR(name, kind, Gpio, ports[port].registers[index], PORT_SPAN *(port) + 4 * (index))
#define PORT_REGISTER(name, port, index) PORT_FIELD(name, STATE_KIND_REGISTER, port, index)

/* clang-format off */
#define PORT_STATE(prefix, port) \
    PORT_REGISTER(prefix "DDIR", port, DDIR), \
    PORT_REGISTER(prefix "OCR1", port, OCR1), \
    PORT_REGISTER(prefix "OCR2", port, OCR2), \
    PORT_REGISTER(prefix "ICONFA1", port, ICONFA1), \
    PORT_REGISTER(prefix "ICONFA2", port, ICONFA2), \
    PORT_REGISTER(prefix "ICONFB1", port, ICONFB1), \
    PORT_REGISTER(prefix "ICONFB2", port, ICONFB2), \
    PORT_REGISTER(prefix "DR", port, DR), \
    PORT_REGISTER(prefix "GIUS", port, GIUS), \
    PORT_FIELD(prefix "SSR", STATE_KIND_STATUS, port, SSR), \
    PORT_REGISTER(prefix "ICR1", port, ICR1), \
    PORT_REGISTER(prefix "ICR2", port, ICR2), \
    PORT_REGISTER(prefix "IMR", port, IMR), \
    PORT_FIELD(prefix "ISR", STATE_KIND_STATUS, port, ISR), \
    PORT_REGISTER(prefix "GPR", port, GPR), \
    PORT_REGISTER(prefix "PUEN", port, PUEN), \
    STATE_LASTING(prefix "outside", STATE_KIND_NUMBER, Gpio, ports[port].outside)
/* clang-format on */

static const StateField gpio_state[] = {
    PORT_STATE("PTA_", 0),
    PORT_STATE("PTB_", 1),
    PORT_STATE("PTC_", 2),
    PORT_STATE("PTD_", 3),
    PORT_STATE("PTE_", 4),
    PORT_STATE("PTF_", 5),
    STATE_REGISTER("PMASK", Gpio, pmask, PMASK),
    STATE_END,
};

const DeviceType imx_gpio_type = {
    .name = "imx-gpio",
    .description = "pins",
    .instance_size = sizeof(Gpio),
    .region_size = 0x1000,
    .register_size = 4,
    .read = gpio_read,
    .write = gpio_write,
    .reset = gpio_reset,
    .state = gpio_state,
    .after_load = gpio_after_load,
};
