/* The inputs of the board's interrupt controller, for tools. Every call needs the device lock. */
#ifndef DEBUG_COMMON_INTERRUPT_SOURCES_H
#define DEBUG_COMMON_INTERRUPT_SOURCES_H

#include "hw/core/board.h"

#define INTERRUPT_SOURCES 64

/* The device that drives an input, or "-". */
const char *interrupt_source_name(const Board *board, uint32_t source);

/* The most urgent one that requests an IRQ, or an FIQ; INTERRUPT_SOURCES if none does. */
uint32_t interrupt_source_pending(const Board *board, bool fast);

#endif
