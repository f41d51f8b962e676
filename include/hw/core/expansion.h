/* The place on a board where the user can add devices (plug-ins), and the added devices. */
#ifndef HW_CORE_EXPANSION_H
#define HW_CORE_EXPANSION_H

#include "hw/core/irq.h"

typedef struct Board Board;

/* An unused GPIO pin, to which an added device can connect its interrupt request. */
typedef struct ExpansionPin {
    const char *name; /* the value of irq= in -device */
    const char *port; /* the alias of its GPIO controller in the built-in device tree */
    uint32_t bit;     /* within that port */
    uint32_t number;  /* the argument for Expansion.pin_input() */
} ExpansionPin;

typedef struct Expansion {
    const char *name;         /* what the real board has in this place, such as "FPGA" */
    uint32_t base;            /* the default address of an added device */
    const ExpansionPin *pins; /* assigned to added devices in this order; ends with {0} */

    /* The line with which a device drives one of those pins. */
    IrqLine (*pin_input)(const Board *board, uint32_t number);
} Expansion;

/* What the loader needs in order to give an added device a node in the device tree. */
typedef struct AddOn {
    const char *name;
    const char *compatible;
    uint32_t base;
    uint32_t size;
    const ExpansionPin *pin; /* NULL if the device has no interrupt */
} AddOn;

#endif
