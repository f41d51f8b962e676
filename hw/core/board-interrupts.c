/* The view that tools have of a board's interrupt controller. */
#include "hw/core/board-builder.h"

void board_set_interrupt_controller(Board *board, const Device *controller,
                                    const InterruptControllerOps *ops)
{
    board->interrupt_controller = controller;
    board->interrupt_ops = ops;
    g_ptr_array_set_size(board->interrupt_descriptions, (gint)ops->line_count);
}

void board_describe_interrupt(Board *board, uint32_t line, const char *description)
{
    g_assert(line < board_interrupt_count(board));
    g_ptr_array_index(board->interrupt_descriptions, line) = g_strdup(description);
}

uint32_t board_interrupt_count(const Board *board)
{
    return board->interrupt_ops->line_count;
}

/* The device whose `irq` is connected to this input of the controller, or NULL. */
static const Device *find_source_device(const Board *board, uint32_t line)
{
    const Device *device = NULL;

    for (size_t i = 0; (device = board_device(board, i)); i++) {
        if (device->irq.opaque == board->interrupt_controller && device->irq.number == line) {
            return device;
        }
    }
    return NULL;
}

InterruptLine board_interrupt(const Board *board, uint32_t line)
{
    g_assert(line < board_interrupt_count(board));
    const Device *source = find_source_device(board, line);

    return (InterruptLine){
        .device = source ? source->name : NULL,
        .description = source ? source->type->description
                              : g_ptr_array_index(board->interrupt_descriptions, line),
        .state = board->interrupt_ops->line_state(board->interrupt_controller, line),
    };
}

uint32_t board_most_urgent_interrupt(const Board *board, bool fast)
{
    uint32_t line = board->interrupt_ops->most_urgent(board->interrupt_controller, fast);

    return MIN(line, board_interrupt_count(board));
}
