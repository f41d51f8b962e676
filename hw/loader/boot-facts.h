/* What a boot loader tells Linux, through a device tree or a tag list. */
#ifndef HW_LOADER_BOOT_FACTS_H
#define HW_LOADER_BOOT_FACTS_H

#include "hw/core/board.h"

typedef struct BootFacts {
    RamBank banks[BOARD_MAX_RAM_BANKS];
    size_t bank_count;
    const char *command_line;
    bool command_line_is_default; /* it then yields to arguments that a tree already has */
    uint32_t initrd_address;
    uint32_t initrd_size; /* 0 without an initrd */
} BootFacts;

#endif
