/* What a boot loader tells Linux, through a device tree or a tag list. */
#ifndef HW_LOADER_BOOT_PARAMS_H
#define HW_LOADER_BOOT_PARAMS_H

#include "hw/core/board.h"

typedef struct BootParams {
    BoardRam ram;
    const char *command_line;
    bool command_line_is_default; /* if so, a tree's own bootargs are kept */
    uint32_t initrd_address;
    uint32_t initrd_size; /* 0 without an initrd */
} BootParams;

#endif
