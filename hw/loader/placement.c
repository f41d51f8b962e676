/* Deciding where in RAM the initrd and the tree go. */
#include "placement.h"

#include "util/error.h"

/* Left free above the kernel where RAM allows, in case its size was a guess. More would gain
 * nothing, and would put the initrd out of reach of a kernel that is told `mem=64M`. */
#define SAFETY_GAP (16 * MIB)

static uint64_t bank_end(const Kernel *kernel)
{
    return (uint64_t)kernel->bank.base + kernel->bank.size;
}

static const MemoryRegion *find_ram(const AddressSpace *space, uint64_t address)
{
    const MemoryRegion *region =
        address <= UINT32_MAX ? address_space_find(space, (uint32_t)address) : NULL;

    return region && region->host && !region->read_only ? region : NULL;
}

static bool more_ram_would_help(uint64_t needed)
{
    return needed <= MAX_IMAGE_SIZE;
}

static bool check_range(const Kernel *kernel, const AddressSpace *space, uint32_t start,
                        uint64_t end, GError **error)
{
    const MemoryRegion *first = find_ram(space, start);
    uint64_t reached = start;

    if (!first) {
        return fail(error,
                    "it loads at 0x%08x, outside RAM, which is at 0x%08x-0x%08x; build it "
                    "for this board (load address 0x%08x) or check -m",
                    start, kernel->bank.base, (uint32_t)(bank_end(kernel) - 1),
                    kernel->bank.base + KERNEL_TEXT_OFFSET);
    }
    for (const MemoryRegion *ram = first; ram && reached < end; ram = find_ram(space, reached)) {
        reached = (uint64_t)ram->base + ram->size;
    }
    if (reached < end) {
        return fail(
            error,
            "too large: it needs %u MiB at 0x%08x, but RAM ends at 0x%08x; %smake it smaller",
            whole_mib(end - first->base), first->base, (uint32_t)(reached - 1),
            more_ram_would_help(end - first->base) ? "raise -m or " : "");
    }
    return true;
}

bool placement_check_kernel(const Kernel *kernel, const AddressSpace *space, GError **error)
{
    uint64_t total = 0;

    for (guint i = 0; i < kernel->segments->len; i++) {
        const Segment *segment = &g_array_index(kernel->segments, Segment, i);
        uint64_t end = MAX(segment_end(segment), kernel->working_end);

        if (!check_range(kernel, space, segment->address, end, error)) {
            return false;
        }
        total += segment_end(segment) - segment->address;
    }
    if (total > RAM_POOL_SIZE) {
        return fail(
            error, "too large: its segments overlap, and add up to %u MiB; check its linker script",
            whole_mib(total));
    }
    if (!placement_collides(kernel, kernel->entry & ~1u, 1)) {
        return fail(error,
                    "its entry point 0x%08x is outside what it loads; check how it is linked",
                    kernel->entry);
    }
    return true;
}

bool placement_collides(const Kernel *kernel, uint32_t address, size_t size)
{
    for (guint i = 0; i < kernel->segments->len; i++) {
        const Segment *segment = &g_array_index(kernel->segments, Segment, i);

        if (address < segment_end(segment) && segment->address < (uint64_t)address + size) {
            return true;
        }
    }
    return false;
}

static uint64_t first_free_address(const Kernel *kernel)
{
    uint64_t free = kernel->bank.base + KERNEL_TEXT_OFFSET;

    for (guint i = 0; i < kernel->segments->len; i++) {
        const Segment *segment = &g_array_index(kernel->segments, Segment, i);

        if (segment->address < bank_end(kernel)) {
            free = MAX(free, MAX(segment_end(segment), kernel->working_end));
        }
    }
    return align_up(free, PLACEMENT_ALIGNMENT);
}

bool placement_find_room(const Kernel *kernel, uint64_t size, uint32_t *address, GError **error)
{
    uint64_t start = first_free_address(kernel);
    uint64_t end = start + align_up(size, PLACEMENT_ALIGNMENT);

    if (end > bank_end(kernel)) {
        return fail(error,
                    "too large: kernel, initrd and device tree need %u MiB in the first RAM "
                    "bank, which has %u MiB; %s",
                    whole_mib(end - kernel->bank.base), whole_mib(kernel->bank.size),
                    more_ram_would_help(end - kernel->bank.base)
                        ? "raise -m or make them smaller"
                        : "make them smaller, or give a large file system to -sd");
    }
    *address = (uint32_t)(start + MIN(SAFETY_GAP, bank_end(kernel) - end));
    return true;
}
