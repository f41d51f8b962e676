/* A wire that carries a logic level from one device to another, like QEMU's qemu_irq. It is used
 * for interrupt requests, and also for GPIO pins, chip selects and resets. */
#ifndef HW_CORE_IRQ_H
#define HW_CORE_IRQ_H

#include <stdbool.h>
#include <stdint.h>

/* The receiving end of a wire. It is called for each irq_set(), even if the level is unchanged. */
typedef void IrqHandler(void *opaque, uint32_t number, bool level);

/* A zeroed line is connected to nothing. */
typedef struct IrqLine {
    IrqHandler *handler;
    void *opaque;
    uint32_t number; /* which of the receiver's inputs this is */
} IrqLine;

static inline void irq_set(const IrqLine *line, bool level)
{
    if (line->handler) {
        line->handler(line->opaque, line->number, level);
    }
}

#endif
