/* The table of boards, and a board once it is built. Every call needs the device lock. */
#ifndef HW_CORE_BOARD_H
#define HW_CORE_BOARD_H

#include "cpus.h"
#include "exec.h"
#include "host/chardev/chardev.h"
#include "hw/core/device.h"
#include "hw/core/expansion.h"
#include "hw/core/panel.h"
#include "qemu-timer.h"

#define BOARD_MAX_SERIAL_PORTS 6
#define BOARD_MAX_RAM_BANKS    2

typedef struct RamBank {
    uint32_t base;
    uint32_t size;
} RamBank;

typedef struct StorageBackends StorageBackends;
typedef struct Netdev Netdev;
typedef struct Screen Screen;

typedef enum ResetSource {
    RESET_BY_SOFTWARE,
    RESET_BY_WATCHDOG, /* the user may choose another action, and the guest then runs on */
} ResetSource;

/* What a board is plugged into. */
typedef struct BoardConfig {
    AddressSpace *space;
    Clocks *clocks;
    uint32_t ram_size;                       /* whole MiB, within the type's limits */
    Chardev *serial[BOARD_MAX_SERIAL_PORTS]; /* NULL where no cable is plugged in */
    StorageBackends *storage;                /* each of these three may be NULL too */
    Netdev *network;
    Screen *screen;
    const AddOn *const *add_ons; /* NULL, or a list that ends with NULL */

    /* The date at virtual time 0, in nanoseconds since 1970. It may move, so read it at each use.
     */
    const int64_t *date_origin_ns;

    /* The board's outputs. Either thread may call them. */
    void (*set_cpu_line)(void *opaque, VcpuLine line, bool level);
    void (*request_reset)(void *opaque, ResetSource source);
    void *opaque;
} BoardConfig;

/* An access to a part of an SDRAM bank's window that holds no chip. */
typedef struct HoleAccess {
    uint32_t address;
    uint32_t bank_base;
    bool is_store;
} HoleAccess;

/* For a tool that warns of what the hardware silently drops. Either thread may call these. */
typedef struct BoardObserver {
    void (*unplugged_port_sent)(void *opaque, uint32_t port);
    void (*ram_hole_accessed)(void *opaque, const HoleAccess *access);
    void *opaque;
} BoardObserver;

typedef struct BoardType {
    const char *name;
    const char *description;
    uint32_t default_ram_size;
    uint32_t min_ram_size;
    uint32_t max_ram_size;
    uint32_t machine_number; /* for kernels without a device tree */
    const char *default_command_line;
    const char *device_tree;    /* the built-in tree: hw/dts/<this>.dts */
    bool has_baseboard;         /* with its screen, card slot and front panel */
    const Expansion *expansion; /* NULL if it takes no plug-ins */

    /* Reached through the functions below; hw/board-builder.h has the tools to write them. */
    void (*build)(Board *board);
    void (*skip_boot_loader)(Board *board);
    uint32_t (*boot_from_flash)(Board *board);
    bool (*can_wake_cpu)(const Board *board, uint32_t waking_lines);
} BoardType;

/* Ends with NULL. */
extern const BoardType *const board_types[];

/* Is this a whole number of MiB within the board's limits? */
bool board_type_takes_ram(const BoardType *type, uint64_t size);

/* The board starts in its power-on state. */
Board *board_new(const BoardType *type, const BoardConfig *config);
void board_free(Board *board);

/* A new board has the latest. Follow this with a reset, or load every device's state. */
void board_set_revision(Board *board, uint32_t revision);

/* Return every device to its power-on state. RAM keeps its contents. */
void board_reset(Board *board);

/* Leave the devices as the board's boot loader would; -kernel calls this after each reset. */
void board_skip_boot_loader(Board *board);

/* Without -kernel, call this after each reset. The result is the address of the first instruction.
 */
uint32_t board_boot_from_flash(Board *board);

/* Fill in the SDRAM banks that hold a chip, and return how many there are. */
size_t board_ram_banks(const Board *board, RamBank banks[BOARD_MAX_RAM_BANKS]);

/* The devices, in the order in which they are reset and restored. NULL past the last. */
Device *board_device(const Board *board, size_t index);

/* NULL if the board has no device of that name. */
Device *board_find_device(const Board *board, const char *name);

/* The devices that the user has added. NULL past the last. */
const AddOn *board_add_on(const Board *board, size_t index);

/* A memory or device that answers somewhere in the range, or NULL. Placeholders do not count. */
const MemoryRegion *board_find_occupant(const Board *board, uint32_t base, uint32_t size);

/* The board's buttons, pins and meters. */
Panel *board_panel(const Board *board);

/* A zeroed observer ends that. */
void board_observe(Board *board, BoardObserver observer);

/* With the CPU asleep, can anything ever raise one of these VcpuLines or reset the board? */
bool board_can_wake_cpu(const Board *board, uint32_t waking_lines);

#endif
