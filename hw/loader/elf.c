/* ELF files: bare-metal programs, and Linux's vmlinux. */
#include "kernel.h"

#include "util/buffer.h"
#include "util/elf.h"
#include "util/error.h"

/* A vmlinux is linked for a virtual address of RAM that is a multiple of this. */
#define LINUX_BASE_ALIGNMENT (256 * MIB)

static bool fail_truncated(GError **error)
{
    return fail(error, "truncated: the ELF file is shorter than its headers say; build or copy it "
                       "again");
}

static const char *describe_machine(uint16_t machine)
{
    switch (machine) {
    case EM_ARM:
        return "64-bit ARM";
    case EM_AARCH64:
        return "AArch64";
    case EM_386:
        return "x86";
    case EM_X86_64:
        return "x86-64";
    case EM_RISCV:
        return "RISC-V";
    default:
        return "another CPU";
    }
}

static bool check_header(const ElfFile *file, GError **error)
{
    const GElf_Ehdr *header = &file->header;

    if (!elf_file_is_for_arm(file)) {
        bool big_endian = header->e_ident[EI_DATA] != ELFDATA2LSB;

        return fail(error,
                    "wrong architecture: this ELF file is for %s; the board runs "
                    "little-endian ARMv5, so build it with arm-linux-gnueabi-gcc",
                    big_endian ? "a big-endian CPU" : describe_machine(header->e_machine));
    }
    if (header->e_type != ET_EXEC && header->e_type != ET_DYN) {
        return fail(error, "this ELF file is not a linked program; link it first");
    }
    if (header->e_phnum > 0 && header->e_phentsize != sizeof(Elf32_Phdr)) {
        return fail(error, "corrupt: the ELF program headers have the wrong size; build it again");
    }
    return true;
}

/* Linkers extend the first segment downwards to cover the file's own headers, which often puts its
 * start below RAM. This returns the file offset of the first section, so that the loader can skip
 * the headers; 0 if it is not known. */
static uint32_t first_section_offset(const ElfFile *file)
{
    uint32_t first = UINT32_MAX;
    GElf_Shdr section;

    for (uint32_t i = 0; elf_file_section(file, i, &section); i++) {
        if ((section.sh_flags & SHF_ALLOC) && section.sh_type != SHT_NOBITS) {
            first = MIN(first, (uint32_t)section.sh_offset);
        }
    }
    return first == UINT32_MAX ? 0 : first;
}

static bool add_segment(Kernel *kernel, const ElfFile *file, uint32_t program_start,
                        const GElf_Phdr *segment, GError **error)
{
    uint32_t size = (uint32_t)segment->p_filesz;
    uint32_t offset = size > 0 ? (uint32_t)segment->p_offset : 0;

    if (size > segment->p_memsz) {
        return fail(error, "corrupt: an ELF segment is smaller than its data; build it again");
    }
    if (!elf_file_holds_segment(file, segment)) {
        return fail_truncated(error);
    }
    uint32_t skip = offset == 0 && size > 0 ? MIN(program_start, size) : 0;

    if (segment->p_memsz > skip) {
        g_autoptr(GBytes) data = g_bytes_new_from_bytes(file->bytes, offset + skip, size - skip);
        segments_add(kernel->segments, (uint32_t)segment->p_paddr + skip, data,
                     (uint32_t)segment->p_memsz - size);
    }
    return true;
}

static bool add_segments(Kernel *kernel, const ElfFile *file, GError **error)
{
    uint32_t program_start = first_section_offset(file);
    GElf_Phdr segment;

    kernel->entry = (uint32_t)file->header.e_entry;
    for (uint32_t i = 0; i < file->header.e_phnum; i++) {
        if (!elf_file_segment(file, i, &segment)) {
            return fail_truncated(error);
        }
        if (segment.p_type == PT_INTERP) {
            return fail(error, "this is a program that runs under Linux, not a kernel; put it in "
                               "the initrd, or link it with -static -nostdlib");
        }
        if (segment.p_type != PT_LOAD) {
            continue;
        }
        if (!add_segment(kernel, file, program_start, &segment, error)) {
            return false;
        }
        /* The entry point is a virtual address, but the CPU starts with its MMU off. */
        uint32_t entry_offset = (uint32_t)(file->header.e_entry - segment.p_vaddr);

        if (entry_offset < segment.p_memsz) {
            kernel->entry = (uint32_t)segment.p_paddr + entry_offset;
        }
    }
    if (kernel->segments->len == 0) {
        return fail(error, "this ELF file has nothing to load; check its linker script");
    }
    return true;
}

/* Search the loaded bytes, and not the debug information, for the signs of a Linux kernel. */
static bool inspect_segments(Kernel *kernel, GError **error)
{
    g_auto(Buffer) joined = {0};

    for (guint i = 0; i < kernel->segments->len; i++) {
        GBytes *data = g_array_index(kernel->segments, Segment, i).data;
        size_t size = MIN(g_bytes_get_size(data), kernel->bank.size - joined.length);

        if (!buffer_append(&joined, g_bytes_get_data(data, NULL), size, error)) {
            return false;
        }
    }
    g_autoptr(GBytes) program = buffer_steal(&joined);
    kernel_inspect(kernel, program);
    return true;
}

/* A vmlinux gives virtual addresses even in its segments' physical address fields. Linux finds out
 * at run time where it was loaded, so it is simply moved to the start of RAM. */
static void move_into_ram(Kernel *kernel)
{
    uint32_t shift = kernel->bank.base - (kernel->entry & ~(LINUX_BASE_ALIGNMENT - 1));

    kernel->entry += shift;
    for (guint i = 0; i < kernel->segments->len; i++) {
        g_array_index(kernel->segments, Segment, i).address += shift;
    }
}

bool kernel_load_elf(Kernel *kernel, GBytes *file, GError **error)
{
    g_auto(ElfFile) elf = {0};

    if (!elf_file_open(&elf, file)) {
        return g_bytes_get_size(file) < sizeof(Elf64_Ehdr)
                   ? fail_truncated(error)
                   : fail(error, "corrupt: the ELF header is not valid; build or copy it again");
    }
    if (!check_header(&elf, error) || !add_segments(kernel, &elf, error) ||
        !inspect_segments(kernel, error)) {
        return false;
    }
    kernel->elf_file = g_bytes_ref(file);
    if (kernel->is_linux) {
        move_into_ram(kernel);
    }
    return true;
}
