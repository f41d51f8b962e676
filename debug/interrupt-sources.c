/* The inputs of the board's interrupt controller, for tools. */
#include "debug/interrupt-sources.h"

#include "hw/imx/aitc.h"

const char *interrupt_source_name(const Board *board, uint32_t source)
{
    const Device *aitc = board_find_device(board, "aitc");
    const Device *device = NULL;

    for (size_t i = 0; aitc && (device = board_device(board, i)); i++) {
        if (device->irq.opaque == aitc && device->irq.number == source) {
            return device->name;
        }
    }
    return "-";
}

/* The highest priority wins, and among equals the highest number. FIQs have no priorities. */
uint32_t interrupt_source_pending(const Board *board, bool fast)
{
    const Device *aitc = board_find_device(board, "aitc");
    uint32_t best = INTERRUPT_SOURCES;
    uint32_t best_priority = 0;

    for (uint32_t i = 0; aitc && i < INTERRUPT_SOURCES; i++) {
        AitcSource source = imx_aitc_source(aitc, i);

        if (source.enabled && source.requesting && source.is_fast == fast &&
            (fast || source.priority >= best_priority)) {
            best = i;
            best_priority = source.priority;
        }
    }
    return best;
}
