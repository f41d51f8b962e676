/* Recognising the format of -kernel's file, and the code that all formats share. */
#include "kernel.h"

#include <string.h>

#include "gzip.h"
#include "identify.h"
#include "target-arm/models.h"
#include "util/error.h"

static void segment_clear(void *element)
{
    const Segment *segment = element;

    g_bytes_unref(segment->data);
}

GArray *segments_new(void)
{
    GArray *segments = g_array_new(false, false, sizeof(Segment));

    g_array_set_clear_func(segments, segment_clear);
    return segments;
}

void segments_add(GArray *segments, uint32_t address, GBytes *data, uint32_t zero_size)
{
    Segment segment = {.address = address, .data = g_bytes_ref(data), .zero_size = zero_size};

    g_array_append_val(segments, segment);
}

uint64_t segment_end(const Segment *segment)
{
    return (uint64_t)segment->address + g_bytes_get_size(segment->data) + segment->zero_size;
}

void kernel_init(Kernel *kernel, const BoardType *board, RamBank bank)
{
    *kernel = (Kernel){.board = board, .bank = bank, .segments = segments_new()};
}

void kernel_clear(Kernel *kernel)
{
    g_array_unref(kernel->segments);
    g_bytes_unref(kernel->appended_tree);
    g_bytes_unref(kernel->elf_file);
}

static bool mentions(GBytes *program, const char *text)
{
    return bytes_contain(program, text, strlen(text));
}

/* The NUL is matched too, because a SoC's name also begins the names of its devices. */
static bool has_whole_string(GBytes *program, const char *text)
{
    return text && bytes_contain(program, text, strlen(text) + 1);
}

KernelFit kernel_fit(const BoardType *board, GBytes *program)
{
    const LinuxSupport *support = board->linux_support;

    if (!mentions(program, "Linux version ")) {
        return KERNEL_FIT_UNKNOWN;
    }
    /* A kernel holds the name of each CPU that it supports, for /proc/cpuinfo. */
    if (!mentions(program, arm_cpu_model_find(board->cpu)->core_name)) {
        if (mentions(program, "ARMv7 Processor")) {
            return KERNEL_FOR_ARMV7;
        }
        if (mentions(program, "ARMv6-compatible processor")) {
            return KERNEL_FOR_ARMV6;
        }
    }
    if (has_whole_string(program, support->compatible)) {
        return KERNEL_FITS;
    }
    return has_whole_string(program, support->machine_name) ? KERNEL_FITS_WITHOUT_TREE
                                                            : KERNEL_FOR_OTHER_SOC;
}

void kernel_inspect(Kernel *kernel, GBytes *program)
{
    kernel->fit = kernel_fit(kernel->board, program);
    kernel->is_linux = kernel->fit != KERNEL_FIT_UNKNOWN;
}

uint64_t kernel_guess_bss_size(uint64_t image_size)
{
    return MIB + image_size / 8; /* about three times what a defconfig kernel has */
}

static bool load_unpacked(Kernel *kernel, GBytes *file, GError **error)
{
    FileType type = identify(file);

    switch (type.format) {
    case FORMAT_ZIMAGE:
        return kernel_load_zimage(kernel, file, LOAD_ANYWHERE, error);
    case FORMAT_UIMAGE:
        return kernel_load_uimage(kernel, file, error);
    case FORMAT_ELF:
        return kernel_load_elf(kernel, file, error);
    case FORMAT_UNKNOWN:
        return kernel_load_raw(kernel, file, LOAD_ANYWHERE, error);
    case FORMAT_FOREIGN_KERNEL:
        return fail(error, "wrong architecture: this is %s; the board runs little-endian ARMv5",
                    type.description);
    case FORMAT_CPIO:
    case FORMAT_OLD_CPIO:
    case FORMAT_FILE_SYSTEM:
        return fail(error, "this is %s, not a kernel; give it to -initrd", type.description);
    case FORMAT_TREE:
        return fail(error,
                    "this is %s, not a kernel; give a tree to -dtb, and unpack a FIT image "
                    "with dumpimage",
                    type.description);
    case FORMAT_GZIP:
    case FORMAT_XZ:
    case FORMAT_ZSTD:
    case FORMAT_OTHER_COMPRESSION:
    case FORMAT_PACKAGE:
        return fail(error, "this is %s, not a kernel; unpack it first", type.description);
    default:
        return fail(error,
                    "this is %s, not a kernel; give a zImage, uImage, Image, ELF or raw "
                    "program",
                    type.description);
    }
}

bool kernel_load(Kernel *kernel, GBytes *file, GError **error)
{
    if (identify(file).format != FORMAT_GZIP) {
        return load_unpacked(kernel, file, error);
    }
    g_autoptr(GBytes) unpacked = gzip_unpack(file, kernel->bank.size, NULL, error);
    return unpacked && load_unpacked(kernel, unpacked, error);
}
