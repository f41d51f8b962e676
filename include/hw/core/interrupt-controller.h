/* The interface through which tools inspect any interrupt controller. A controller's model
 * supplies the table of functions; tools call board_interrupt() and its neighbours in board.h. */
#ifndef HW_CORE_INTERRUPT_CONTROLLER_H
#define HW_CORE_INTERRUPT_CONTROLLER_H

#include "hw/core/device.h"

/* The state of one input line of the controller. */
typedef struct InterruptState {
    bool enabled;
    bool is_fast;    /* routed to the CPU's FIQ input instead of its IRQ input */
    bool requesting; /* the line is high, or software is forcing the interrupt */
    uint32_t priority;
    uint64_t raised; /* how many times the line has gone high since the emulator started */
} InterruptState;

/* The guest must not be able to tell that these functions were called. */
typedef struct InterruptControllerOps {
    uint32_t line_count;
    InterruptState (*line_state)(const Device *controller, uint32_t line);

    /* The requesting line with the highest priority, among those routed to FIQ if `fast` and to
     * IRQ if not. The result is line_count or more if there is no such line. */
    uint32_t (*most_urgent)(const Device *controller, bool fast);
} InterruptControllerOps;

#endif
