/* The inputs of the board's interrupt controller, for tools. */
#include "debug/common/interrupt-sources.h"

#include "hw/intc/imx-aitc.h"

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

uint32_t interrupt_source_pending(const Board *board, bool fast)
{
    const Device *aitc = board_find_device(board, "aitc");

    return aitc ? MIN(imx_aitc_most_urgent(aitc, fast), INTERRUPT_SOURCES) : INTERRUPT_SOURCES;
}
