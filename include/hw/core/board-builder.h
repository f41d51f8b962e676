/* The functions with which a board or a system on a chip (SoC) creates its memories and devices.
 * Only files under hw/ include this header; everything else uses board.h. */
#ifndef HW_CORE_BOARD_BUILDER_H
#define HW_CORE_BOARD_BUILDER_H

#include "hw/core/board.h"
#include "hw/core/placeholder.h"

struct Board {
    const BoardType *type;
    BoardConfig config;
    Panel *panel;
    void *soc; /* for the board's own use: its build() sets this, and board_free() frees it */

    /* The remaining fields are private to hw/core. */
    GPtrArray *devices;
    GPtrArray *placeholders;
    GPtrArray *buses;
    GArray *ram_banks;
    BoardObserver observer;
    const Device *interrupt_controller;
    const InterruptControllerOps *interrupt_ops;
    GPtrArray *interrupt_descriptions; /* indexed by line; most elements are NULL */
};

/* ---- Devices and memories ---- */

/* Create a device with its registers at `base`. Devices are reset and restored in the order in
 * which they were added, so add the source of a clock before the devices that use the clock. */
Device *board_add_device(Board *board, const DeviceType *type, const char *name, uint32_t base);

/* Create a device that has no registers in the address space, such as a chip on an I2C bus. */
Device *board_add_chip(Board *board, const DeviceType *type, const char *name);

/* Like board_add_chip(), for a chip that has to be reset and restored just before `controller`. */
Device *board_add_chip_before(Board *board, const DeviceType *type, const char *name,
                              const Device *controller);

/* Make a controller's bus available through board_find_bus(). The name is not copied. */
void board_add_bus(Board *board, BoardBus bus);

Placeholder *board_add_placeholder(Board *board, const char *name, uint32_t base, uint32_t size);

/* Add a bank of main memory. Add the banks in order of address. */
void board_add_ram_bank(Board *board, const char *name, uint32_t base, uint32_t size);

/* ---- The interrupt controller, as tools see it ---- */

/* Every board calls this once. */
void board_set_interrupt_controller(Board *board, const Device *controller,
                                    const InterruptControllerOps *ops);

/* A line that is driven by a device's `irq` takes its description from the DeviceType. This
 * function describes any other line, such as one of a DMA controller's many. It copies the text. */
void board_describe_interrupt(Board *board, uint32_t line, const char *description);

/* ---- Wires that leave the board ---- */

IrqLine board_cpu_line(Board *board, VcpuLine line);

/* Raising this line requests a reset of the whole machine. */
IrqLine board_reset_line(Board *board, ResetSource source);

/* ---- Notifying the BoardObserver ---- */

/* A serial port that has no back end raises this line whenever the guest sends a byte. */
IrqLine board_unplugged_port_line(Board *board, uint32_t port);
void board_report_hole_access(const Board *board, const HoleAccess *access);

#endif
