/* Uses every device at random, from fixed seeds. No device may crash, and each one's state table
 * must list all of its state: a board that is given a copy of the listed fields must then behave
 * exactly like the original. */
#include "apf27-rig.h"

#define SEEDS        20
#define STEPS        20000
#define LONGEST_SPAN 0xC0 /* most devices have all their registers within this many bytes */

static Rig *powered_on(const BoardType *type)
{
    return rig_new_board(type, type->min_ram_size);
}

static Rig *booted(const BoardType *type)
{
    Rig *rig = powered_on(type);

    board_skip_boot_loader(rig->board);
    return rig;
}

static Device *random_device(const Rig *rig, GRand *random)
{
    Device *device = NULL;

    while (!device || device->type->region_size == 0) {
        device = board_device(rig->board, g_rand_int(random) % 64);
    }
    return device;
}

/* Small values and single bits trigger more device activity than uniformly random values. */
static uint32_t random_value(GRand *random)
{
    uint32_t value = g_rand_int(random);

    switch (g_rand_int(random) % 4) {
    case 0:
        return value % 512;
    case 1:
        return 1u << value % 32;
    case 2:
        return ~(1u << value % 32);
    default:
        return value;
    }
}

/* Makes one random access to `rig`, and the same to `twin` unless that is NULL. Both must agree. */
static void random_access(Rig *rig, Rig *twin, GRand *random)
{
    const Device *device = random_device(rig, random);
    unsigned size = g_rand_boolean(random) ? 4 : 1u << g_rand_int(random) % 2;
    uint32_t span = g_rand_int(random) % 16 ? LONGEST_SPAN : device->type->region_size;
    uint32_t address = device->base + (g_rand_int(random) % span & ~(size - 1));

    if (g_rand_boolean(random)) {
        uint32_t value = random_value(random);
        write_sized(rig, address, size, value);
        if (twin) {
            write_sized(twin, address, size, value);
        }
    } else {
        uint32_t value = read_sized(rig, address, size);
        g_assert_true(size == 4 || value >> 8 * size == 0);
        if (twin) {
            g_assert_cmphex(read_sized(twin, address, size), ==, value);
        }
    }
}

static void exercise(Rig *rig, Rig *twin, GRand *random, bool with_input)
{
    for (uint32_t step = 0; step < STEPS; step++) {
        int64_t delay_ns = step % 16 ? 0 : random_value(random) / 64;

        random_access(rig, twin, random);
        advance(rig, delay_ns);
        if (twin) {
            advance(twin, delay_ns);
            g_assert_true(rig->irq == twin->irq && rig->fiq == twin->fiq);
        } else if (with_input && step % 64 == 0) {
            send_input(rig, "input", 5);
            send_break(rig);
            set_output_room(rig, g_rand_int(random) % 4);
        }
    }
}

static void after_load(const Rig *rig)
{
    for (size_t i = 0; board_device(rig->board, i); i++) {
        device_after_load(board_device(rig->board, i));
    }
}

static void copy_field(const Device *from, Device *to, const StateField *field)
{
    for (uint32_t n = 0; n < field->count; n++) {
        state_field_set(to, field, n, state_field_get(from, field, n));
    }
}

/* What saving and loading a snapshot does. */
static void copy_state(const Rig *from, Rig *to)
{
    clocks_set_virtual(to->clocks, clocks_now_ns(from->clocks, CLOCK_KIND_VIRTUAL));
    for (size_t i = 0; board_device(from->board, i); i++) {
        Device *device = board_device(from->board, i);

        device_before_save(device);
        for (const StateField *field = device->type->state; field->name; field++) {
            copy_field(device, board_device(to->board, i), field);
        }
    }
    after_load(to);
}

static void copy_what_outlives_reset(const Rig *from, Rig *to)
{
    for (size_t i = 0; board_device(from->board, i); i++) {
        const Device *device = board_device(from->board, i);

        for (const StateField *field = device->type->state; field->name; field++) {
            if (!device->type->reset || field->outlives_reset) {
                copy_field(device, board_device(to->board, i), field);
            }
        }
    }
    after_load(to);
}

static void assert_same_state(const Device *device, const Device *expected)
{
    for (const StateField *field = device->type->state; field->name; field++) {
        if (g_str_equal(field->name, "WRSR")) {
            continue; /* the watchdog records the cause of the reset here */
        }
        for (uint32_t n = 0; n < field->count; n++) {
            if (state_field_get(device, field, n) != state_field_get(expected, field, n)) {
                g_error("%s: reset missed %s[%u]", device->name, field->name, n);
            }
        }
    }
}

static void test_every_type_is_listed_and_used(void)
{
    g_autoptr(GHashTable) used = g_hash_table_new(NULL, NULL);
    size_t listed = 0;

    for (const BoardType *const *type = board_types; *type; type++) {
        g_autoptr(Rig) rig = powered_on(*type);

        for (size_t i = 0; board_device(rig->board, i); i++) {
            g_hash_table_add(used, (void *)board_device(rig->board, i)->type);
        }
    }
    for (; device_types[listed]; listed++) {
        g_assert_true(g_hash_table_contains(used, device_types[listed]));
    }
    g_assert_cmpuint(listed, ==, g_hash_table_size(used));
}

static void test_fields_are_distinct(void)
{
    for (const DeviceType *const *type = device_types; *type; type++) {
        for (const StateField *field = (*type)->state; field->name; field++) {
            for (const StateField *other = field + 1; other->name; other++) {
                g_assert_cmpstr(field->name, !=, other->name);
                g_assert_cmpuint(field->position, !=, other->position);
            }
        }
    }
}

static void test_reset_returns_to_power_on(const void *type)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(Rig) used = booted(type);
        g_autoptr(Rig) fresh = powered_on(type);

        exercise(used, NULL, random, false);
        advance(fresh, clocks_now_ns(used->clocks, CLOCK_KIND_VIRTUAL));
        board_reset(used->board);
        copy_what_outlives_reset(used, fresh);
        board_reset(fresh->board);
        g_assert_true(!used->irq && !used->fiq && no_timer_is_armed(used));
        for (size_t i = 0; board_device(used->board, i); i++) {
            assert_same_state(board_device(used->board, i), board_device(fresh->board, i));
        }
        board_reset(used->board); /* now both also report the same cause of reset */
        exercise(used, fresh, random, false);
    }
}

static void test_table_holds_all_state(const void *type)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(Rig) original = booted(type);
        g_autoptr(Rig) copy = powered_on(type);

        if (seed % 2) { /* as with loadvm in a running machine, whose lines may be at any level */
            exercise(copy, NULL, random, false);
        }
        exercise(original, NULL, random, true);
        block_input(original);
        original->console.output_room = copy->console.output_room = 0;
        copy_state(original, copy);
        exercise(original, copy, random, false);
    }
}

static void test_any_loaded_state_is_safe(const void *type)
{
    for (uint32_t seed = 0; seed < SEEDS; seed++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(seed);
        g_autoptr(Rig) rig = booted(type);

        exercise(rig, NULL, random, true);
        for (size_t i = 0; board_device(rig->board, i); i++) {
            Device *device = board_device(rig->board, i);

            for (const StateField *field = device->type->state; field->name; field++) {
                uint64_t high = g_rand_boolean(random) ? random_value(random) : 0;
                if (g_rand_boolean(random)) {
                    state_field_set(device, field, 0, high << 32 | random_value(random));
                }
            }
        }
        after_load(rig);
        exercise(rig, NULL, random, true);
        board_reset(rig->board);
        g_assert_true(!rig->irq && !rig->fiq && no_timer_is_armed(rig));
    }
}

static void load_field(Device *device, const char *name, uint64_t value)
{
    const StateField *field = device->type->state;

    while (!g_str_equal(field->name, name)) {
        field++;
    }
    state_field_set(device, field, 0, value);
}

/* The clock module is restored first, so the timer gets a new rate before its after_load runs. */
static void test_loaded_prescaler_divides_by_no_zero(void)
{
    g_autoptr(Rig) rig = apf27_rig();

    load_field(board_find_device(rig->board, "gpt1"), "TCTL", 3);
    load_field(board_find_device(rig->board, "gpt1"), "TPRER", UINT32_MAX);
    load_field(board_find_device(rig->board, "ccm"), "PCDR1", 0);
    after_load(rig);
    ASSERT_READS(rig, GPT1 + 0x04, 0x7FF);
}

static void test_loaded_stopwatch_lets_time_pass(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    Device *rtc = board_find_device(rig->board, "rtc");

    load_field(rtc, "STPWCH", UINT32_MAX);
    load_field(rtc, "RTCIENR", 1);
    load_field(rtc, "timer", 0);
    after_load(rig);
    advance(rig, MILLISECOND);
    g_assert_true(no_timer_is_armed(rig));
}

static void test_loaded_pwm_follows_its_clock(void)
{
    g_autoptr(Rig) rig = apf27_rig();
    Device *pwm = board_find_device(rig->board, "pwm");

    load_field(pwm, "PWMIR", 2);
    load_field(pwm, "source_hz", UINT32_MAX);
    load_field(pwm, "origin_ns", 1000);
    load_field(pwm, "timer", 0);
    after_load(rig);
    g_assert_true(no_timer_is_armed(rig));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/device-state/every-type-is-listed-and-used",
                    test_every_type_is_listed_and_used);
    g_test_add_func("/device-state/fields-are-distinct", test_fields_are_distinct);
    rig_add_test_for_each_board("/device-state/reset-returns-to-power-on",
                                test_reset_returns_to_power_on);
    rig_add_test_for_each_board("/device-state/table-holds-all-state", test_table_holds_all_state);
    rig_add_test_for_each_board("/device-state/any-loaded-state-is-safe",
                                test_any_loaded_state_is_safe);
    g_test_add_func("/device-state/loaded-prescaler", test_loaded_prescaler_divides_by_no_zero);
    g_test_add_func("/device-state/loaded-stopwatch", test_loaded_stopwatch_lets_time_pass);
    g_test_add_func("/device-state/loaded-pwm", test_loaded_pwm_follows_its_clock);
    return g_test_run();
}
