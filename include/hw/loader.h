/* The boot loader that -kernel stands in for. docs/loading.md describes the formats and layout. */
#ifndef HW_LOADER_H
#define HW_LOADER_H

#include "hw/board.h"

/* All but the kernel may be NULL. */
typedef struct BootOptions {
    const char *kernel_path;
    const char *initrd_path;
    const char *tree_path;
    const char *command_line;
} BootOptions;

/* What goes where in RAM, and where the CPU starts. It holds its own copy of every file. */
typedef struct BootPlan BootPlan;

/* Read and check the files. Nothing can go wrong after this. */
BootPlan *boot_plan_new(const BootOptions *options, const BoardType *type, const Board *board,
                        const AddressSpace *space, GError **error);
void boot_plan_free(BootPlan *plan);

/* Fill RAM and point the paused CPU at the kernel; called after each reset. */
void boot_plan_install(const BootPlan *plan, AddressSpace *space, Vcpu *vcpu);

#endif
