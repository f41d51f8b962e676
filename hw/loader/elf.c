/* ELF files: bare-metal programs, and Linux's vmlinux. */
#include "kernel.h"

#include <elf.h>

#include "buffer.h"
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

static bool read_header(GBytes *file, Elf32_Ehdr *header, GError **error)
{
    if (!bytes_read(file, 0, header, sizeof *header)) {
        return fail_truncated(error);
    }
    bool big_endian = header->e_ident[EI_DATA] != ELFDATA2LSB;

    if (big_endian || header->e_machine != EM_ARM || header->e_ident[EI_CLASS] != ELFCLASS32) {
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

/* Linkers stretch the first segment back over the file's headers, and so often out of RAM.
 * Return where in the file the program proper begins. */
static uint32_t first_section_offset(GBytes *file, const Elf32_Ehdr *header)
{
    uint32_t first = UINT32_MAX;
    Elf32_Shdr section;

    for (uint64_t i = 0; i < header->e_shnum; i++) {
        if (!bytes_read(file, header->e_shoff + i * sizeof section, &section, sizeof section)) {
            return 0;
        }
        if ((section.sh_flags & SHF_ALLOC) && section.sh_type != SHT_NOBITS) {
            first = MIN(first, section.sh_offset);
        }
    }
    return first == UINT32_MAX ? 0 : first;
}

static bool add_segment(Kernel *kernel, GBytes *file, uint32_t program_start,
                        const Elf32_Phdr *segment, GError **error)
{
    uint32_t size = segment->p_filesz;
    uint32_t offset = size > 0 ? segment->p_offset : 0;

    if (size > segment->p_memsz) {
        return fail(error, "corrupt: an ELF segment is smaller than its data; build it again");
    }
    if ((uint64_t)offset + size > g_bytes_get_size(file)) {
        return fail_truncated(error);
    }
    uint32_t skip = offset == 0 && size > 0 ? MIN(program_start, size) : 0;

    if (segment->p_memsz > skip) {
        g_autoptr(GBytes) data = g_bytes_new_from_bytes(file, offset + skip, size - skip);
        segments_add(kernel->segments, segment->p_paddr + skip, data, segment->p_memsz - size);
    }
    return true;
}

static bool add_segments(Kernel *kernel, GBytes *file, const Elf32_Ehdr *header, GError **error)
{
    uint32_t program_start = first_section_offset(file, header);
    Elf32_Phdr segment;

    kernel->entry = header->e_entry;
    for (uint64_t i = 0; i < header->e_phnum; i++) {
        if (!bytes_read(file, header->e_phoff + i * sizeof segment, &segment, sizeof segment)) {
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
        if (header->e_entry - segment.p_vaddr < segment.p_memsz) {
            kernel->entry = header->e_entry - segment.p_vaddr + segment.p_paddr; /* MMU off */
        }
    }
    if (kernel->segments->len == 0) {
        return fail(error, "this ELF file has nothing to load; check its linker script");
    }
    return true;
}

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

/* Even a vmlinux's "physical" addresses are virtual; it finds out at run time where it is. */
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
    Elf32_Ehdr header = {0};

    if (!read_header(file, &header, error) || !add_segments(kernel, file, &header, error) ||
        !inspect_segments(kernel, error)) {
        return false;
    }
    kernel->elf_file = g_bytes_ref(file);
    if (kernel->is_linux) {
        move_into_ram(kernel);
    }
    return true;
}
