/* A board once it is built: its devices, its RAM, and the back ends that it is connected to.
 * The caller of every function here must hold the device lock. */
#ifndef HW_CORE_BOARD_H
#define HW_CORE_BOARD_H

#include "cpus.h"
#include "exec.h"
#include "host/chardev/chardev.h"
#include "hw/core/board-type.h"
#include "hw/core/device.h"
#include "hw/core/interrupt-controller.h"
#include "qemu-timer.h"

typedef struct Drive Drive;
typedef struct I2cBus I2cBus;
typedef struct Netdev Netdev;
typedef struct Screen Screen;
typedef struct SpiBus SpiBus;

/* ---- Creating a board ---- */

typedef enum ResetSource {
    RESET_BY_SOFTWARE,
    RESET_BY_WATCHDOG, /* -watchdog-action may replace this reset, so the guest may keep running */
} ResetSource;

/* Everything outside the board that the board is connected to. The board owns none of it. */
typedef struct BoardConfig {
    AddressSpace *space;
    Clocks *clocks;
    uint32_t ram_size; /* in bytes; board_type_takes_ram() must accept it */

    /* The back ends. Each array has one element for each serial port, drive or network card of
     * the BoardType, in the same order. A NULL element, or a NULL array, means "not connected".
     * board_new() copies the arrays. */
    Chardev *const *serial_ports;
    Drive *const *drives;
    Netdev *const *nics;
    Screen *screen; /* may be NULL */

    const AddOn *const *add_ons; /* NULL, or a list that ends with NULL */

    /* The date at virtual time 0, in nanoseconds since 1970. The value can change while the guest
     * runs, so devices must read it through this pointer each time. */
    const int64_t *date_origin_ns;

    /* The board's outputs. These may be called from either thread. */
    void (*set_cpu_line)(void *opaque, VcpuLine line, bool level);
    void (*request_reset)(void *opaque, ResetSource source);
    void *opaque;
} BoardConfig;

/* The new board is in its power-on state, and has the latest revision. */
Board *board_new(const BoardType *type, const BoardConfig *config);
void board_free(Board *board);

/* Make the devices behave as in an older release (see util/revision.h). Afterwards, either reset
 * the board or load the state of every device. */
void board_set_revision(Board *board, uint32_t revision);

/* ---- Reset and boot ---- */

/* Return every device to its power-on state. RAM keeps its contents. */
void board_reset(Board *board);

/* Set the devices up as the board's boot loader would. With -kernel, call this after each reset. */
void board_skip_boot_loader(Board *board);

/* Do what the hardware does to start the code in its flash, and return the address of the first
 * instruction. Without -kernel, call this after each reset. */
uint32_t board_boot_from_flash(Board *board);

/* The CPU is asleep, and only the VcpuLines in the mask `waking_lines` can wake it. Could any
 * device ever raise one of those lines, or reset the board? If not, the guest has halted. */
bool board_can_wake_cpu(const Board *board, uint32_t waking_lines);

/* ---- What the board consists of ---- */

const BoardType *board_type_of(const Board *board);

typedef struct RamBank {
    uint32_t base;
    uint32_t size; /* in bytes; never 0 */
} RamBank;

/* The main memory, in order of address. The array belongs to the board. */
typedef struct BoardRam {
    const RamBank *banks;
    size_t count;
} BoardRam;

BoardRam board_ram(const Board *board);

/* The devices, in the order in which they are reset and restored. NULL after the last one. */
Device *board_device(const Board *board, size_t index);

/* NULL if the board has no device of that name. */
Device *board_find_device(const Board *board, const char *name);

/* The devices that the user has added with -device. NULL after the last one. */
const AddOn *board_add_on(const Board *board, size_t index);

/* A memory or device that overlaps the address range, or NULL. Placeholders (see placeholder.h) are
 * ignored. */
const MemoryRegion *board_find_occupant(const Board *board, uint32_t base, uint32_t size);

/* A bus to which chips can be attached. Exactly one of the two pointers is set. */
typedef struct BoardBus {
    const char *name; /* such as "i2c1" */
    I2cBus *i2c;
    SpiBus *spi;
} BoardBus;

/* Both return NULL if the board has no such bus. */
const BoardBus *board_bus(const Board *board, size_t index);
const BoardBus *board_find_bus(const Board *board, const char *name);

/* The board's buttons, pins and meters. */
Panel *board_panel(const Board *board);

/* ---- The back ends. Each function returns NULL if none is connected at that index. ---- */

Chardev *board_serial_port(const Board *board, size_t index);
Drive *board_drive(const Board *board, size_t index);
Netdev *board_nic(const Board *board, size_t index);
Screen *board_screen(const Board *board);

/* The back end of the board's first drive of a kind, or NULL. */
Drive *board_find_drive(const Board *board, const BoardDriveKind *kind);

/* ---- The input lines of the interrupt controller ---- */

typedef struct InterruptLine {
    const char *device;      /* the device whose `irq` drives the line, such as "uart1", or NULL */
    const char *description; /* in plain words, such as "serial port", or NULL */
    InterruptState state;
} InterruptLine;

/* The lines are numbered from 0. */
uint32_t board_interrupt_count(const Board *board);
InterruptLine board_interrupt(const Board *board, uint32_t line);

/* The most urgent line that requests an FIQ if `fast`, or an IRQ if not. The result is
 * board_interrupt_count() if no line does. */
uint32_t board_most_urgent_interrupt(const Board *board, bool fast);

/* ---- Observing what the hardware silently drops, in order to warn the user ---- */

/* An access to a hole: addresses that are reserved for a RAM bank, but have no chip behind them. */
typedef struct HoleAccess {
    uint32_t address;
    uint32_t bank_base;
    bool is_store;
} HoleAccess;

/* The callbacks are optional, and may be called from either thread. */
typedef struct BoardObserver {
    /* The guest has sent a byte through a serial port that has no back end. */
    void (*unplugged_port_sent)(void *opaque, uint32_t port);
    void (*ram_hole_accessed)(void *opaque, const HoleAccess *access);
    void *opaque;
} BoardObserver;

/* A board has one observer at a time. Pass a zeroed one to stop observing. */
void board_observe(Board *board, BoardObserver observer);

#endif
