/* The file of -kernel, whatever its format, as memory segments and an entry point. */
#ifndef HW_LOADER_KERNEL_H
#define HW_LOADER_KERNEL_H

#include "hw/loader/boot-plan.h"
#include "util/bytes.h"

/* Linux runs this far into RAM; the tag list and its first page table lie below. */
#define KERNEL_TEXT_OFFSET 0x8000

/* In place of a load address: the loader chooses. */
#define LOAD_ANYWHERE UINT32_MAX

typedef struct Kernel {
    const BoardType *board;
    RamBank bank;     /* the first one, where Linux expects everything */
    GArray *segments; /* of Segment */
    uint32_t entry;
    uint64_t working_end; /* the end of the RAM that it overwrites while it unpacks itself */
    bool is_linux;
    KernelFit fit;
    GBytes *elf_file;      /* NULL for other formats */
    GBytes *appended_tree; /* the tree that was appended to a zImage, or NULL */
} Kernel;

void kernel_init(Kernel *kernel, const BoardType *board, RamBank bank);
void kernel_clear(Kernel *kernel);

/* Recognise a file by its content and hand it to one of the formats below. */
bool kernel_load(Kernel *kernel, GBytes *file, GError **error);

bool kernel_load_elf(Kernel *kernel, GBytes *file, GError **error);
bool kernel_load_uimage(Kernel *kernel, GBytes *file, GError **error);
bool kernel_load_zimage(Kernel *kernel, GBytes *file, uint32_t address, GError **error);
bool kernel_load_raw(Kernel *kernel, GBytes *file, uint32_t address, GError **error);

/* Set is_linux and fit from the strings in the uncompressed program. */
void kernel_inspect(Kernel *kernel, GBytes *program);

/* Room for the bss of a kernel image that does not state it. */
uint64_t kernel_guess_bss_size(uint64_t image_size);

#endif
