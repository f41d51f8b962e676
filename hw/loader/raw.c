/* Programs without a header: Linux's Image, and bare-metal binaries. */
#include "kernel.h"

#include "util/error.h"

/* The condition flags are unknown at the entry point, so a real program begins with an
 * unconditional instruction. Nothing else tells a raw program from arbitrary data. */
static bool starts_like_arm_code(GBytes *file)
{
    uint32_t instruction = bytes_le32(file, 0);
    bool always = instruction >> 28 == 0xe;
    bool blx_to_thumb = instruction >> 25 == 0x7d;

    return always || blx_to_thumb;
}

bool kernel_load_raw(Kernel *kernel, GBytes *file, uint32_t address, GError **error)
{
    size_t size = g_bytes_get_size(file);

    if (address == LOAD_ANYWHERE) {
        if (size < sizeof(uint32_t)) {
            return fail(error, "truncated: it is shorter than one instruction");
        }
        if (!starts_like_arm_code(file)) {
            return fail(error, "not a zImage, uImage or ELF file, and it does not start with an "
                               "unconditional ARM instruction as a raw program would; if it is "
                               "one, wrap it with mkimage");
        }
        address = kernel->bank.base + KERNEL_TEXT_OFFSET;
    }
    if (size <= kernel->bank.size) { /* do not search a file that cannot fit anyway */
        kernel_inspect(kernel, file);
    }
    segments_add(kernel->segments, address, file, 0);
    kernel->entry = address;
    if (kernel->is_linux) {
        kernel->working_end = address + size + kernel_guess_bss_size(size);
    }
    return true;
}
