/* An SPI bus: it tracks the chip selects and shifts bits to and from the selected targets. */
#include "hw/spi/bus.h"

#include "util/bits.h"

void spi_bus_attach(SpiBus *bus, SpiTarget *target)
{
    target->next = bus->targets;
    bus->targets = target;
}

static void select_changed(void *opaque, uint32_t number G_GNUC_UNUSED, bool level)
{
    SpiTarget *target = opaque;
    bool selected = !level;

    if (selected == target->selected) {
        return;
    }
    target->selected = selected;
    if (target->ops->select) {
        target->ops->select(target->chip, selected);
    }
}

IrqLine spi_target_select_input(SpiTarget *target)
{
    return (IrqLine){.handler = select_changed, .opaque = target};
}

void spi_bus_connect_select(SpiBus *bus, uint32_t output, IrqLine line)
{
    g_assert(output < SPI_SELECT_OUTPUTS);
    bus->selects[output] = line;
    irq_set(&line, true);
}

/* The other outputs go high first, so that two targets are never selected at once. */
void spi_bus_select(SpiBus *bus, uint32_t output)
{
    for (uint32_t i = 0; i < SPI_SELECT_OUTPUTS; i++) {
        if (i != output) {
            irq_set(&bus->selects[i], true);
        }
    }
    if (output < SPI_SELECT_OUTPUTS) {
        irq_set(&bus->selects[output], false);
    }
}

static bool shift_bit(SpiBus *bus, bool sent)
{
    bool received = false;

    for (SpiTarget *target = bus->targets; target; target = target->next) {
        if (target->selected && target->ops->shift(target->chip, sent)) {
            received = true;
        }
    }
    return received;
}

uint32_t spi_bus_transfer(SpiBus *bus, uint32_t word, unsigned length)
{
    uint32_t received = 0;

    for (unsigned left = length; left > 0; left--) {
        received = received << 1 | shift_bit(bus, bit(word, left - 1));
    }
    return received;
}
