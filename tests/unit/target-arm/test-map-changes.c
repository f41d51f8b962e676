/* Tests that the CPU sees a change of the memory map at its very next instruction, although it
 * caches both address translations and translated code. */
#include "cpus.h"
#include "util/lock.h"
#include "util/units.h"

#define REGION_SIZE (4 * KIB)
#define PROGRAM     0x00000u
#define BANK_A      0x10000u
#define BANK_B      0x20000u
#define WINDOW      0x30000u /* shows bank A or bank B */
#define SWITCH      0x40000u /* write 1 for bank B, and 0 for bank A */
#define FLASH       0x50000u /* write 1 to read its status, and 0 to read its contents */

#define FLASH_STATUS 0x80u

/* The programs get a region's address in r0, a device's address in r1, and a value in r2. */
#define LOAD(rd)     (0xe5900000u | (rd) << 12)        /* ldr rd, [r0] */
#define STORE(rd)    (0xe5810000u | (rd) << 12)        /* str rd, [r1] */
#define MOVE(rd, to) (0xe3a00000u | (rd) << 12 | (to)) /* mov rd, #to */
#define HALT         0xeafffffeu                       /* b . */

typedef struct System {
    AddressSpace *space;
    const MemoryRegion *window_on_b; /* covers the window on bank A while it is enabled */
    const MemoryRegion *flash;
    Vcpu *vcpu;
    bool has_halted;
    bool has_switched;
    pthread_cond_t changed; /* one of those two */
} System;

static uint32_t read_status(G_GNUC_UNUSED void *opaque, G_GNUC_UNUSED uint32_t offset,
                            G_GNUC_UNUSED unsigned size)
{
    return FLASH_STATUS;
}

static void write_switch(void *opaque, G_GNUC_UNUSED uint32_t offset, uint32_t value,
                         G_GNUC_UNUSED unsigned size)
{
    System *system = opaque;

    address_space_set_enabled(system->space, system->window_on_b, value);
    system->has_switched = true;
    pthread_cond_signal(&system->changed);
}

static void write_flash(void *opaque, G_GNUC_UNUSED uint32_t offset, uint32_t value,
                        G_GNUC_UNUSED unsigned size)
{
    const System *system = opaque;

    address_space_set_direct_reads(system->space, system->flash, !value);
}

static void note_halt(void *opaque, G_GNUC_UNUSED uint32_t waking_lines)
{
    System *system = opaque;

    system->has_halted = true;
    pthread_cond_signal(&system->changed);
}

static const MemoryRegion *add_bank(AddressSpace *space, const char *name, uint32_t base)
{
    address_space_add_ram(space, name, base, REGION_SIZE);
    return address_space_add_alias(space, "window", WINDOW, REGION_SIZE,
                                   address_space_find(space, base), 0);
}

static void set_up(System *system, const void *backend)
{
    static const MmioOps switch_ops = {read_status, write_switch};
    static const MmioOps flash_ops = {read_status, write_flash};
    AccelOptions options = {.backend = backend, .cache_mib = ACCEL_CACHE_MIB_MIN};
    AddressSpace *space = address_space_new(NULL);

    device_lock();
    *system = (System){.space = space, .changed = PTHREAD_COND_INITIALIZER};
    address_space_add_ram(space, "program", PROGRAM, REGION_SIZE);
    add_bank(space, "a", BANK_A);
    system->window_on_b = add_bank(space, "b", BANK_B);
    address_space_set_enabled(space, system->window_on_b, false);
    address_space_mark_changes_map(
        space, address_space_add_mmio(space, "switch", SWITCH, REGION_SIZE, &switch_ops, system));
    system->flash =
        address_space_add_rom_device(space, "flash", FLASH, REGION_SIZE, &flash_ops, system);

    address_space_write_ram(space, BANK_A, &(uint32_t){0xa}, sizeof(uint32_t));
    address_space_write_ram(space, BANK_B, &(uint32_t){0xb}, sizeof(uint32_t));
    address_space_write_rom(space, system->flash, 0, &(uint32_t){0xf}, sizeof(uint32_t));
    system->vcpu = vcpu_new(arm_cpu_model_find("arm926"), space, &options, NULL);
    vcpu_set_sleep_hook(system->vcpu, note_halt, system);
}

static void tear_down(System *system, G_GNUC_UNUSED const void *backend)
{
    vcpu_free(system->vcpu);
    address_space_free(system->space);
    device_unlock();
}

static void start(System *system, uint32_t entry, uint32_t r0, uint32_t r1, uint32_t r2)
{
    system->has_halted = false;
    vcpu_reset(system->vcpu);
    vcpu_set_entry(system->vcpu, entry, r0, r1, r2);
    vcpu_resume(system->vcpu);
}

static void wait_for_halt(System *system)
{
    while (!system->has_halted) {
        device_lock_wait(&system->changed);
    }
    vcpu_pause(system->vcpu);
}

static uint32_t reg(const System *system, uint32_t number)
{
    return arm_read_register(vcpu_cpu(system->vcpu), number);
}

/* Loads from `region` into r3, r4 and r5, and between the loads writes 1 and then 0 to `device`. */
static void load_around_writes(System *system, uint32_t region, uint32_t device)
{
    static const uint32_t code[] = {LOAD(3),    MOVE(2, 1), STORE(2), LOAD(4),
                                    MOVE(2, 0), STORE(2),   LOAD(5),  HALT};

    address_space_write_ram(system->space, PROGRAM, code, sizeof code);
    start(system, PROGRAM, region, device, 0);
    wait_for_halt(system);
}

static void test_next_load(System *system, G_GNUC_UNUSED const void *backend)
{
    load_around_writes(system, WINDOW, SWITCH);
    g_assert_cmphex(reg(system, 3), ==, 0xa);
    g_assert_cmphex(reg(system, 4), ==, 0xb);
    g_assert_cmphex(reg(system, 5), ==, 0xa);
}

static void test_rom_device(System *system, G_GNUC_UNUSED const void *backend)
{
    load_around_writes(system, FLASH, FLASH);
    g_assert_cmphex(reg(system, 3), ==, 0xf);
    g_assert_cmphex(reg(system, 4), ==, FLASH_STATUS);
    g_assert_cmphex(reg(system, 5), ==, 0xf);
}

/* The program runs in the window, and switches away the bank that it is running from. */
static void test_next_fetch(System *system, G_GNUC_UNUSED const void *backend)
{
    static const uint32_t code_a[] = {STORE(2), MOVE(3, 0xa), HALT};
    static const uint32_t code_b[] = {STORE(2), MOVE(3, 0xb), HALT};

    address_space_write_ram(system->space, BANK_A, code_a, sizeof code_a);
    address_space_write_ram(system->space, BANK_B, code_b, sizeof code_b);
    for (uint32_t round = 0; round < 4; round++) {
        start(system, WINDOW, 0, SWITCH, round % 2);
        wait_for_halt(system);
        g_assert_cmphex(reg(system, 3), ==, round % 2 ? 0xb : 0xa);
    }
}

/* The program polls the window until the main thread has switched the bank. */
static void test_change_by_main_thread(System *system, G_GNUC_UNUSED const void *backend)
{
    static const uint32_t code[] = {
        LOAD(4),    STORE(2), LOAD(3), 0xe1530004, /* cmp r3, r4 */
        0x0afffffc,                                /* beq to the load of r3 */
        HALT,
    };

    address_space_write_ram(system->space, PROGRAM, code, sizeof code);
    start(system, PROGRAM, WINDOW, SWITCH, 0);
    while (!system->has_switched) {
        device_lock_wait(&system->changed);
    }
    address_space_set_enabled(system->space, system->window_on_b, true);
    wait_for_halt(system);
    g_assert_cmphex(reg(system, 3), ==, 0xb);
}

static void add_for_each_backend(const char *name, void (*test)(System *, const void *))
{
    for (const BackendType *backend = backend_types; backend->name; backend++) {
        g_autofree char *path = g_strdup_printf("/map-changes/%s/%s", name, backend->name);

        if (backend->create) { /* or it is for another host */
            g_test_add(path, System, backend, set_up, test, tear_down);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    add_for_each_backend("next-load", test_next_load);
    add_for_each_backend("next-fetch", test_next_fetch);
    add_for_each_backend("rom-device", test_rom_device);
    add_for_each_backend("by-main-thread", test_change_by_main_thread);
    return g_test_run();
}
