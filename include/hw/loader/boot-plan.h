/* With -kernel, the emulator does a boot loader's work. A boot plan is the result: what to put in
 * RAM at each reset, and where the CPU starts. docs/loading.md describes the formats and the
 * layout. */
#ifndef HW_LOADER_BOOT_PLAN_H
#define HW_LOADER_BOOT_PLAN_H

#include "hw/core/board.h"

/* The arguments of -kernel, -initrd, -dtb and -append. All but the first may be NULL. */
typedef struct BootOptions {
    const char *kernel_path;
    const char *initrd_path;
    const char *tree_path;
    const char *command_line;
} BootOptions;

/* The size of the tree's /chosen/rng-seed, with which Linux starts its random number generator. */
#define BOOT_SEED_SIZE 32

/* Whether a Linux kernel was built for the board, as far as the strings in its uncompressed image
 * tell. */
typedef enum KernelFit {
    KERNEL_FIT_UNKNOWN, /* it is not Linux, or could not be searched */
    KERNEL_FITS,
    KERNEL_FITS_WITHOUT_TREE, /* it knows the board by its machine number */
    KERNEL_FOR_ARMV6,
    KERNEL_FOR_ARMV7,
    KERNEL_FOR_OTHER_SOC,
} KernelFit;

KernelFit kernel_fit(const BoardType *board, GBytes *program);

/* What the loader has learnt, for the debugging tools. */
typedef struct BootSummary {
    bool is_linux;
    KernelFit fit;
    uint64_t working_end; /* Linux unpacks itself below this, and the tree lies above */
    GBytes *tree;         /* as the guest gets it; NULL if it gets none */
    GBytes *elf_file;     /* NULL for other formats; it may be mapped, so read it at start-up */
    const char *initrd_compression;        /* as Linux names it; NULL if there is none */
    uint32_t free_ram_start, free_ram_end; /* the first bank above the kernel and the initrd */
} BootSummary;

/* A block of bytes to put in RAM at a physical address. */
typedef struct Segment {
    uint32_t address;
    GBytes *data;
    uint32_t zero_size; /* this many zeros follow the data, as for a bss */
} Segment;

/* An array of Segment, which holds a reference to the data of each. */
GArray *segments_new(void);
void segments_add(GArray *segments, uint32_t address, GBytes *data, uint32_t zero_size);
uint64_t segment_end(const Segment *segment);

#define BOOT_MAX_SEEDS 2 /* one in each copy of the tree */

/* The part of a plan that a reset uses. Snapshots and recordings store it, so they can reboot
 * without the original files. */
typedef struct BootContents {
    GArray *segments;
    uint32_t entry;
    uint32_t machine_number; /* for r1 */
    uint32_t boot_data;      /* for r2: the address of the tree or the tag list */
    uint32_t seed_addresses[BOOT_MAX_SEEDS];
    uint32_t seed_count;
} BootContents;

/* A plan holds its own copy of every file. */
typedef struct BootPlan BootPlan;

/* Read and check the files. Installing a plan cannot fail. */
BootPlan *boot_plan_new(const BootOptions *options, const BoardType *type, const Board *board,
                        const AddressSpace *space, GError **error);
void boot_plan_free(BootPlan *plan);

/* Make a plan from stored contents. They are untrusted: the result is NULL if they are not valid.
 * The plan shares the segments, and takes only `is_linux` and the free RAM from the summary. */
BootPlan *boot_plan_from_contents(const BootContents *contents, const BootSummary *summary);
const BootContents *boot_plan_contents(const BootPlan *plan);
void boot_plan_swap_contents(BootPlan *first, BootPlan *second);

const BootSummary *boot_plan_summary(const BootPlan *plan);

/* Set the random seed that later calls of boot_plan_install() write into the tree. */
void boot_plan_set_seed(BootPlan *plan, const uint8_t seed[BOOT_SEED_SIZE]);

/* Fill RAM and point the paused CPU at the kernel; called after each reset. */
void boot_plan_install(const BootPlan *plan, AddressSpace *space, Vcpu *vcpu);

#endif
