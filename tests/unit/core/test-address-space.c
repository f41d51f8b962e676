/* Tests the address space (exec.c) without a CPU: aliases, regions that move, and ROM devices. */
#include "exec.h"

#define RAM      0x10000000u
#define RAM_SIZE 0x10000u
#define DEVICE   0x20000000u
#define WINDOW   0x30000000u
#define NOTHING  0xDEADDEADu /* what read_word() gives where no region answers */

G_DEFINE_AUTOPTR_CLEANUP_FUNC(AddressSpace, address_space_free)

/* The test device reads as 0xD0000000 plus the offset, and records the offset of the last write. */
static uint32_t device_read(G_GNUC_UNUSED void *opaque, uint32_t offset,
                            G_GNUC_UNUSED unsigned size)
{
    return 0xD0000000u + offset;
}

static void device_write(void *written, uint32_t offset, G_GNUC_UNUSED uint32_t value,
                         G_GNUC_UNUSED unsigned size)
{
    *(uint32_t *)written = offset;
}

static const MmioOps device_ops = {.read = device_read, .write = device_write};

static uint32_t read_word(AddressSpace *space, uint32_t address)
{
    uint32_t value = 0;

    return address_space_read(space, address, 4, &value) ? value : NOTHING;
}

static const MemoryRegion *add_ram(AddressSpace *space)
{
    address_space_add_ram(space, "ram", RAM, RAM_SIZE);
    return address_space_find(space, RAM);
}

static void test_aliases(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    uint32_t written = 0;
    const MemoryRegion *ram = add_ram(space);
    const MemoryRegion *device =
        address_space_add_mmio(space, "device", DEVICE, 0x100, &device_ops, &written);
    const MemoryRegion *low = address_space_add_alias(space, "low", 0, 0x2000, ram, 0x1000);
    const MemoryRegion *part = address_space_add_alias(space, "part", WINDOW, 0x40, device, 0x20);

    address_space_add_alias(space, "low-again", 0x8000, 0x1000, low, 0x1000);
    address_space_add_alias(space, "part-again", WINDOW + 0x80, 0x10, part, 0x10);
    address_space_write(space, 0x1004, 4, 42);
    g_assert_cmpuint(read_word(space, RAM + 0x2004), ==, 42);
    g_assert_cmpuint(read_word(space, 0x8004), ==, 42);
    g_assert_cmphex(read_word(space, 0x2000), ==, NOTHING);
    g_assert_cmphex(read_word(space, WINDOW + 4), ==, 0xD0000024);
    address_space_write(space, WINDOW + 0x88, 4, 0);
    g_assert_cmphex(written, ==, 0x38);

    /* Snapshots go through this list, and must not save the same RAM twice. */
    g_assert_true(address_space_region(space, 1) == device);
    g_assert_null(address_space_region(space, 2));
}

static void test_alias_of_rom_is_read_only(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);

    *address_space_add_rom(space, "rom", WINDOW, 0x1000) = 7;
    address_space_add_alias(space, "low", 0, 0x1000, address_space_find(space, WINDOW), 0);
    address_space_write(space, 0, 4, 8);
    g_assert_false(address_space_write_ram(space, 0, "x", 1));
    g_assert_cmpuint(read_word(space, 0), ==, 7);
}

static void test_guest_may_choose_any_base(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    const MemoryRegion *alias =
        address_space_add_alias(space, "window", WINDOW, 0x2000, add_ram(space), 0);

    address_space_move(space, alias, 0xFFFFE000);
    g_assert_true(address_space_find_page(space, 0xFFFFFFFC) == alias);
    address_space_move(space, alias, 0xFFFFF000); /* it would end beyond 4 GiB */
    g_assert_null(address_space_find(space, 0xFFFFF000));
    g_assert_null(address_space_find(space, 0));
    address_space_move(space, alias, WINDOW + 2);
    g_assert_null(address_space_find(space, WINDOW + 0x1000));
    address_space_move(space, alias, WINDOW + 0x400); /* valid, but no page of it fits in a TLB */
    g_assert_true(address_space_find(space, WINDOW + 0x1000) == alias);
    g_assert_null(address_space_find_page(space, WINDOW + 0x1000));
}

static void test_dma_respects_overlaps(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    const MemoryRegion *alias =
        address_space_add_alias(space, "window", WINDOW, 0x1000, add_ram(space), 0x8000);
    const MemoryRegion *device =
        address_space_add_mmio(space, "device", DEVICE, 0x100, &device_ops, NULL);
    const uint32_t words[] = {1, 2};

    address_space_move(space, alias, RAM + 0x1000);
    g_assert_true(address_space_write_ram(space, RAM + 0xFFC, words, sizeof(words)));
    g_assert_cmpuint(read_word(space, RAM + 0xFFC), ==, 1);
    g_assert_cmpuint(read_word(space, RAM + 0x8000), ==, 2);
    address_space_move(space, device, RAM + 0x4000);
    g_assert_false(address_space_write_ram(space, RAM + 0x3FFC, words, sizeof(words)));
}

static void test_rom_device(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    uint32_t written = 0;
    const MemoryRegion *flash =
        address_space_add_rom_device(space, "flash", DEVICE, 0x4000, &device_ops, &written);

    address_space_add_alias(space, "low", 0, 0x1000, flash, 0x1000);
    address_space_write_rom(space, flash, 0x1008, "\x2A", 1);
    address_space_write(space, 8, 4, 0);
    g_assert_cmphex(written, ==, 0x1008);
    g_assert_cmpuint(read_word(space, 8), ==, 42);
    address_space_set_direct_reads(space, flash, false);
    g_assert_cmphex(read_word(space, DEVICE + 8), ==, 0xD0000008);
    g_assert_cmphex(read_word(space, 8), ==, 0xD0001008);
    g_assert_cmpuint(address_space_rom_bytes(space, flash)[0x1008], ==, 42);
    address_space_set_direct_reads(space, flash, true);
    g_assert_cmpuint(read_word(space, DEVICE + 0x1008), ==, 42);
}

static void count_call(void *calls)
{
    ++*(uint32_t *)calls;
}

static void test_observer_commits(void)
{
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    const MemoryRegion *ram = add_ram(space);
    uint32_t calls = 0;

    address_space_observe_map(space, count_call, &calls);
    address_space_set_enabled(space, ram, true);
    g_assert_cmpuint(calls, ==, 0);
    g_assert_false(address_space_commit_map(space));
    address_space_set_enabled(space, ram, false);
    g_assert_cmpuint(calls, ==, 1);
    g_assert_true(address_space_find(space, RAM) == ram);
    g_assert_true(address_space_commit_map(space));
    g_assert_null(address_space_find(space, RAM));
}

#define REGIONS 6
#define SPAN    0x10000u
#define STEP    0x100u

typedef struct Expected {
    const MemoryRegion *region;
    uint32_t base;
    bool enabled;
} Expected;

static const MemoryRegion *last_region_at(const Expected expected[REGIONS], uint32_t address)
{
    for (size_t i = REGIONS; i-- > 0;) {
        if (expected[i].enabled && address - expected[i].base < expected[i].region->size) {
            return expected[i].region;
        }
    }
    return NULL;
}

/* After each random change, the page map must agree with a plain search of the regions. */
static void test_random_changes(void)
{
    static const uint32_t sizes[REGIONS] = {0x8000, 0x100, 0x3000, 0x1000, 0x1400, 0x200};
    g_autoptr(AddressSpace) space = address_space_new(NULL);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    Expected expected[REGIONS];

    for (size_t i = 0; i < REGIONS; i++) {
        expected[i] = (Expected){
            address_space_add_mmio(space, "device", 0, sizes[i], &device_ops, NULL), 0, true};
    }
    for (uint32_t change = 0; change < 2000; change++) {
        Expected *changed = &expected[g_rand_int(random) % REGIONS];
        uint32_t alignment = g_rand_boolean(random) ? STEP : 0x1000;

        changed->base = g_rand_int(random) % SPAN / alignment * alignment;
        changed->enabled = g_rand_int(random) % 4 != 0;
        address_space_move(space, changed->region, changed->base);
        address_space_set_enabled(space, changed->region, changed->enabled);
        for (uint32_t address = 0; address < 2 * SPAN; address += STEP) {
            g_assert_true(address_space_find(space, address) == last_region_at(expected, address));
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/address-space/aliases", test_aliases);
    g_test_add_func("/address-space/alias-of-rom", test_alias_of_rom_is_read_only);
    g_test_add_func("/address-space/any-base", test_guest_may_choose_any_base);
    g_test_add_func("/address-space/dma-respects-overlaps", test_dma_respects_overlaps);
    g_test_add_func("/address-space/rom-device", test_rom_device);
    g_test_add_func("/address-space/observer-commits", test_observer_commits);
    g_test_add_func("/address-space/random-changes", test_random_changes);
    return g_test_run();
}
