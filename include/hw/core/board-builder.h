/* The inside of a board, for the files that describe one or its SoC. */
#ifndef HW_CORE_BOARD_BUILDER_H
#define HW_CORE_BOARD_BUILDER_H

#include "hw/core/board.h"
#include "hw/core/placeholder.h"

struct Board {
    const BoardType *type;
    BoardConfig config;
    void *soc; /* set by build(), and released with g_free() */
    GPtrArray *devices;
    GPtrArray *placeholders;
    Panel *panel;
    BoardObserver observer;
    RamBank banks[BOARD_MAX_RAM_BANKS];
    size_t bank_count;
};

/* Add a device before those that take a clock from it: they are reset and restored in order. */
Device *board_add_device(Board *board, const DeviceType *type, const char *name, uint32_t base);

/* A device with no registers on the CPU's bus, such as one behind an I2C controller. */
Device *board_add_chip(Board *board, const DeviceType *type, const char *name);
Placeholder *board_add_placeholder(Board *board, const char *name, uint32_t base, uint32_t size);
void board_add_ram_bank(Board *board, const char *name, uint32_t base, uint32_t size);

/* Wires that leave the board. */
IrqLine board_cpu_line(Board *board, VcpuLine line);
IrqLine board_reset_line(Board *board, ResetSource source);

/* For the board's observer. A serial port with no cable raises its line for each byte. */
IrqLine board_unplugged_port_line(Board *board, uint32_t port);
void board_report_hole_access(const Board *board, const HoleAccess *access);

#endif
