/* Where a board takes hardware that the user adds, and what has been added. */
#ifndef HW_CORE_EXPANSION_H
#define HW_CORE_EXPANSION_H

#include "hw/core/irq.h"

typedef struct Board Board;

/* A GPIO pin that is free for an interrupt. */
typedef struct ExpansionPin {
    const char *name;
    const char *port; /* the alias of its controller in the built-in tree */
    uint32_t bit;     /* within that port */
    uint32_t number;  /* for pin_input() */
} ExpansionPin;

typedef struct Expansion {
    uint32_t base;            /* the default address */
    const ExpansionPin *pins; /* in the order in which they are handed out; ends with {0} */
    IrqLine (*pin_input)(const Board *board, uint32_t number);
} Expansion;

/* As much of an added device as its node in the tree tells. */
typedef struct AddOn {
    const char *name;
    const char *compatible;
    uint32_t base;
    uint32_t size;
    const ExpansionPin *pin; /* NULL without an interrupt */
} AddOn;

#endif
