/* A serial peripheral interface (SPI) bus: one controller and any number of chips, called targets.
 *
 * All targets share the clock and the two data lines. Each has its own chip select input, and
 * ignores the bus while that is high. The board wires the input to a GPIO pin or to one of the
 * controller's select outputs:
 *
 *   spi_bus_attach(bus, target);
 *   spi_bus_connect_select(bus, 0, spi_target_select_input(target));
 *
 * The bus works in single bits, because controller and chip need not agree on a word length. */
#ifndef HW_SPI_BUS_H
#define HW_SPI_BUS_H

#include "hw/core/device.h"

#define SPI_SELECT_OUTPUTS 4
#define SPI_SELECT_NONE    UINT32_MAX

/* What a chip implements to be a target. */
typedef struct SpiTargetOps {
    /* One clock pulse while the chip is selected: it receives `bit` and returns the bit it sends.
     */
    bool (*shift)(Device *chip, bool bit);

    /* Optional: the chip has just been selected or deselected. */
    void (*select)(Device *chip, bool selected);
} SpiTargetOps;

/* A member of its chip's struct. The chip sets `chip` and `ops`, and has `selected` in its state
 * table. */
typedef struct SpiTarget {
    Device *chip;
    const SpiTargetOps *ops;
    bool selected;
    struct SpiTarget *next; /* on the same bus */
} SpiTarget;

/* A member of its controller's struct. A zeroed bus is empty. It has no state to save. */
typedef struct SpiBus {
    SpiTarget *targets;
    IrqLine selects[SPI_SELECT_OUTPUTS]; /* the controller's chip select outputs */
} SpiBus;

/* ---- For boards ---- */

/* Connects a target to the clock and data lines. A target can be on one bus only. */
void spi_bus_attach(SpiBus *bus, SpiTarget *target);

/* The target's chip select pin, which is active low. */
IrqLine spi_target_select_input(SpiTarget *target);

/* Connects one of the controller's chip select outputs to `line`, and drives it high. */
void spi_bus_connect_select(SpiBus *bus, uint32_t output, IrqLine line);

/* ---- For controllers ---- */

/* Drives one chip select output low and the others high. SPI_SELECT_NONE drives all high. */
void spi_bus_select(SpiBus *bus, uint32_t output);

/* Sends the low `length` bits of `word` (1 to 32), highest first, and returns the bits received.
 * With no target selected they are 0; with several, they are the OR of what each sends. */
uint32_t spi_bus_transfer(SpiBus *bus, uint32_t word, unsigned length);

#endif
