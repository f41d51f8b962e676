/* A wire that carries one level from a device to whatever listens, such as an interrupt request. */
#ifndef HW_CORE_IRQ_H
#define HW_CORE_IRQ_H

#include <stdbool.h>
#include <stdint.h>

/* Also called when the level has not changed. */
typedef void IrqHandler(void *opaque, uint32_t number, bool level);

/* A zeroed line is connected to nothing. */
typedef struct IrqLine {
    IrqHandler *handler;
    void *opaque;
    uint32_t number; /* which of the listener's inputs this is */
} IrqLine;

static inline void irq_set(const IrqLine *line, bool level)
{
    if (line->handler) {
        line->handler(line->opaque, line->number, level);
    }
}

#endif
