/* A board's description of itself: what is known about it before it is built.
 *
 * Options, warnings and tools read this description, so no code outside hw/ has to name a board
 * or a chip. The examples in the comments are the APF27's. */
#ifndef HW_CORE_BOARD_TYPE_H
#define HW_CORE_BOARD_TYPE_H

#include <stddef.h>

#include "host/block/image.h"
#include "hw/core/expansion.h"
#include "hw/core/panel.h"

/* What a Linux kernel needs in order to run on the board. The loader and the warnings check
 * kernels and device trees against this, and quote it in their advice. */
typedef struct LinuxSupport {
    const char *platform;      /* the family of boards that one kernel option covers: "i.MX27" */
    const char *compatible;    /* in the root node of that family's device trees: "fsl,imx27" */
    const char *config_option; /* "CONFIG_SOC_IMX27" */
    const char *defconfig;     /* a configuration with that option: "imx_v4_v5_defconfig" */
    const char *tree_file;     /* a tree in Linux's source that fits: "imx27-apf27.dtb" */
    const char *machine_name;  /* found in kernels that need no tree: "APF27"; may be NULL */
} LinuxSupport;

/* Port 0 is the console. Each further -serial option connects the next port. */
typedef struct SerialPorts {
    uint32_t count;                /* from 1 to 32, so that a set of ports fits in a bit mask */
    const char *const *names;      /* of each port, as in the chip's manual: "UART1" */
    const char *tty_prefix;        /* Linux calls port N this, followed by N: "ttymxc" */
    const char *legacy_tty_prefix; /* the same in kernels without a tree: "ttySMX"; may be NULL */
} SerialPorts;

typedef struct BoardDrive BoardDrive;

/* What all drives of one kind have in common, on any board. */
typedef struct BoardDriveKind {
    const char *interface;   /* the value of -drive if=: "sd" */
    const char *description; /* for messages: "SD slot" */
    const char *medium;      /* for messages: "the SD card" */
    bool is_removable;
    uint8_t blank;           /* the value of a byte that has never been written */
    uint64_t max_image_size; /* in bytes */

    /* How many bytes the guest can reach with an image of that size, which may be more than the
     * image file holds so far. */
    uint64_t (*capacity)(uint64_t image_size);

    /* Fails if a user's image file does not suit the drive, or has nothing to boot although the
     * board `must_boot` from its flash. */
    bool (*check_image)(const BoardDrive *drive, Image *image, bool must_boot, GError **error);
} BoardDriveKind;

extern const BoardDriveKind drive_kind_sd;
extern const BoardDriveKind drive_kind_nand;

/* A named range of a flash chip's erase blocks. */
typedef struct FlashPartition {
    const char *name;
    uint32_t first_block;
    uint32_t end_block; /* the first block after the partition */
} FlashPartition;

/* A card slot or a flash chip, whose contents come from an image file. */
struct BoardDrive {
    const BoardDriveKind *kind;
    const char *name;       /* stored in snapshots and recordings, so it must never change: "sd" */
    const char *default_id; /* its name in the monitor, unless -drive id= gives another: "sd0" */
    const char *controller; /* the name of the device through which the guest reaches it */

    /* For advice on root= and -dtb. Either may be NULL. */
    const char *linux_device; /* "/dev/mmcblk0" */
    const char *tree_file;    /* a tree in Linux's source that enables the controller */

    /* For flash only. The first partition holds the boot loader; the list ends with {0}. */
    const FlashPartition *partitions;
};

/* A network interface card. */
typedef struct BoardNic {
    const char *model; /* the value of -nic model=, as in QEMU: "imx.fec" */
} BoardNic;

typedef struct BoardScreen {
    /* The size of the picture in pixels, until the guest sets a video mode. Both are 0 if the
     * board has no video output. */
    uint32_t width;
    uint32_t height;

    /* Does the board come with a display? If so, a window opens by default. */
    bool is_fitted;
} BoardScreen;

typedef struct BoardType BoardType;

struct BoardType {
    const char *name;        /* the value of -M */
    const char *description; /* for -M help */

    const char *cpu;       /* the CPU model, named as for -cpu: "arm926" */
    uint32_t icount_shift; /* the -icount shift that comes closest to the real board's speed */

    /* In bytes. board_ram() tells how a built board has divided its RAM into banks. */
    uint32_t default_ram_size;
    uint32_t min_ram_size;
    uint32_t max_ram_size;

    const LinuxSupport *linux_support;
    uint32_t machine_number;          /* passed in r1 to kernels without a device tree */
    const char *default_command_line; /* the kernel's arguments if there is no -append */
    const char *device_tree;          /* the built-in tree: <this>.dts in the board's folder */

    const SerialPorts *serial;
    const BoardDrive *drives;
    size_t drive_count;
    const BoardNic *nics;
    size_t nic_count;
    BoardScreen screen;
    const PanelControl *controls; /* drawn beside the screen; NULL, or ends with {0} */
    const Expansion *expansion;   /* NULL if the board takes no plug-ins */

    /* Set if this board is another board with more hardware, such as a module on a baseboard.
     * A user who asks the smaller board for one of the added signals is pointed to this one. */
    const BoardType *extends;
    const char *added_signals; /* in words: "the button, LED, ADC and DAC" */

    /* Create the memories and devices and wire them up, with the functions of board-builder.h. */
    void (*build)(Board *board);

    /* These three implement the functions of board.h that have the same names. A board without
     * boot_from_flash starts at address 0. */
    void (*skip_boot_loader)(Board *board);
    uint32_t (*boot_from_flash)(Board *board);
    bool (*can_wake_cpu)(const Board *board, uint32_t waking_lines);
};

/* All boards. The list ends with NULL. */
extern const BoardType *const board_types[];

/* The board that runs when there is no -M. */
const BoardType *board_type_default(void);

/* Each of these three searches board_types, and returns NULL if no board matches. */
const BoardType *board_type_named(const char *name);
const BoardType *board_type_extending(const BoardType *base);
const BoardType *board_type_with_expansion(void);

/* Is `size`, in bytes, a whole number of MiB within the board's limits? */
bool board_type_takes_ram(const BoardType *type, uint64_t size);

/* The board's first drive of a kind, or NULL if it has none. */
const BoardDrive *board_type_find_drive(const BoardType *type, const BoardDriveKind *kind);

#endif
