/* Writing, reading and applying a recording's setup. docs/replay.md lists the settings. */
#include "setup.h"

#include "boot-options.h"
#include "boot-plan-setting.h"
#include "host/net/netdev.h"
#include "legacy-boot-plan.h"
#include "setting.h"
#include "util/error.h"
#include "util/large-buffer.h"
#include "util/revision.h"
#include "util/units.h"

#define MAX_DEVICES 1024

/* A setting of up to this size fits in the reserve that util/large-buffer.h keeps. */
#define SMALL_SETTING_SIZE (64 * KIB)

struct Setup {
    char *board;
    uint32_t revision;
    uint32_t ram_size;
    uint32_t shift;
    GByteArray *mac_addresses; /* of each network card, in the board's order */
    bool has_semihosting;
    bool has_semihosting_for_user;
    GPtrArray *devices; /* their names */

    RecordedBootOptions *boot_options;

    bool has_boot_plan; /* false if the board boots from its flash */
    SavedBoot boot;

    /* Used only while the settings are being read. */
    GString *boot_value;
    LegacyBootPlan legacy;
};

/* ---- Writing ---- */

void setup_write(Writer *writer, const Machine *machine)
{
    const MachineConfig *config = machine->config;
    const Device *device = NULL;

    setting_write_text(writer, "board", config->board->name);
    setting_write(writer, "revision", &machine->revision, sizeof(uint32_t));
    setting_write(writer, "ram", &config->ram_size, sizeof(uint32_t));
    setting_write(writer, "shift", &config->icount.shift, sizeof(uint32_t));
    for (size_t i = 0; i < config->board->nic_count; i++) {
        setting_write(writer, "mac", netdev_mac_address(board_nic(machine->board, i)),
                      MAC_ADDRESS_SIZE);
    }
    if (config->semihosting != SEMIHOSTING_OFF) {
        setting_write_text(writer, "semihosting", "");
    }
    if (config->semihosting == SEMIHOSTING_ALL_MODES) {
        setting_write_text(writer, "userspace", "");
    }
    for (size_t i = 0; (device = board_device(machine->board, i)); i++) {
        setting_write_text(writer, "device", device->name);
    }
    boot_options_write(writer, machine->options, config);
    if (machine->boot_plan) {
        boot_plan_setting_write(writer, machine->boot_plan);
    }
}

/* ---- Reading ---- */

/* Returns false if the entry is none of these settings, or has an impossible value. */
static bool read_machine_setting(Setup *setup, const Entry *entry)
{
    if (g_str_equal(entry->name, "board")) {
        g_free(setup->board);
        setup->board = setting_read_text(entry);
        return true;
    }
    if (g_str_equal(entry->name, "revision")) {
        return setting_read(entry, &setup->revision, sizeof(uint32_t)) &&
               revision_is_known(setup->revision);
    }
    if (g_str_equal(entry->name, "ram")) {
        return setting_read(entry, &setup->ram_size, sizeof(uint32_t));
    }
    if (g_str_equal(entry->name, "shift")) {
        return setting_read(entry, &setup->shift, sizeof(uint32_t)) &&
               setup->shift <= ICOUNT_MAX_SHIFT;
    }
    if (g_str_equal(entry->name, "mac")) {
        g_byte_array_append(setup->mac_addresses, entry->data, entry->head.length);
        return entry->head.length == MAC_ADDRESS_SIZE &&
               setup->mac_addresses->len <= MAX_DEVICES * MAC_ADDRESS_SIZE;
    }
    if (g_str_equal(entry->name, "semihosting")) {
        setup->has_semihosting = true;
        return true;
    }
    if (g_str_equal(entry->name, "userspace")) {
        setup->has_semihosting_for_user = true;
        return true;
    }
    if (g_str_equal(entry->name, "device")) {
        g_ptr_array_add(setup->devices, setting_read_text(entry));
        return setup->devices->len <= MAX_DEVICES;
    }
    return false;
}

static bool read_setting(Setup *setup, const Entry *entry, GError **error)
{
    if (g_str_equal(entry->name, BOOT_PLAN_SETTING)) {
        return boot_plan_setting_collect(setup->boot_value, entry, error);
    }
    if (entry->head.length > SMALL_SETTING_SIZE && !memory_check(entry->head.length, error)) {
        return false;
    }
    return read_machine_setting(setup, entry) || boot_options_read(setup->boot_options, entry) ||
           legacy_boot_plan_read(&setup->legacy, entry, &setup->boot) ||
           setting_fail_unknown(error, "setting", entry->name);
}

static bool read_settings(Setup *setup, Reader *reader, GError **error)
{
    const Entry *entry = NULL;

    for (; (entry = reader_peek(reader)) && entry->head.type == ENTRY_SETTING;
         reader_advance(reader)) {
        if (!read_setting(setup, entry, error)) {
            return false;
        }
    }
    if (!entry && reader_damage(reader)) {
        return fail(error, "%s", reader_damage(reader)->message);
    }
    return entry || fail(error, "it is cut short before the guest's start; copy it again");
}

static bool finish_boot_plan(Setup *setup, GError **error)
{
    g_autoptr(GBytes) value = g_string_free_to_bytes(g_steal_pointer(&setup->boot_value));
    bool has_value = g_bytes_get_size(value) > 0;

    setup->has_boot_plan = has_value || setup->legacy.has_entry_point;
    return !has_value || boot_plan_setting_decode(value, &setup->boot, error);
}

static bool choose_board(const Setup *setup, GuestFile *file, GError **error)
{
    const char *name = setup->board ? setup->board : "";
    const BoardType *type = board_type_named(name);

    if (!type) {
        return setting_fail_unknown(error, "board", name);
    }
    if (!board_type_takes_ram(type, setup->ram_size)) {
        return setting_fail_unknown(error, "setting", "ram");
    }
    file->board = type;
    file->revision = setup->revision;
    file->ram_size = setup->ram_size;
    return true;
}

Setup *setup_read(Reader *reader, GuestFile *file, GError **error)
{
    Setup *setup = g_new0(Setup, 1);

    setup->revision = FIRST_REVISION;
    setup->mac_addresses = g_byte_array_new();
    setup->boot_options = boot_options_new();
    setup->devices = g_ptr_array_new_with_free_func(g_free);
    setup->boot.contents.segments = segments_new();
    setup->boot_value = g_string_new(NULL);
    if (!read_settings(setup, reader, error) || !choose_board(setup, file, error) ||
        !finish_boot_plan(setup, error)) {
        g_clear_pointer(&setup, setup_free);
    }
    return setup;
}

void setup_free(Setup *setup)
{
    g_free(setup->board);
    g_byte_array_unref(setup->mac_addresses);
    boot_options_free(setup->boot_options);
    g_ptr_array_unref(setup->devices);
    g_array_unref(setup->boot.contents.segments);
    if (setup->boot_value) {
        g_string_free(setup->boot_value, true);
    }
    g_free(setup);
}

/* ---- Applying ---- */

bool setup_apply_to_config(const Setup *setup, const Options *options, MachineConfig *config,
                           GError **error)
{
    IcountOptions *icount = &config->icount;

    if (!boot_options_compare(setup->boot_options, options, config, error)) {
        return false;
    }
    if (icount->enabled && !icount->automatic && icount->shift != setup->shift) {
        return fail(error, "it was recorded with shift=%u; use that, or leave the shift out",
                    setup->shift);
    }
    *icount = (IcountOptions){.enabled = true, .shift = setup->shift, .align = icount->align};
    config->semihosting = !setup->has_semihosting           ? SEMIHOSTING_OFF
                          : setup->has_semihosting_for_user ? SEMIHOSTING_ALL_MODES
                                                            : SEMIHOSTING_PRIVILEGED;
    return true;
}

/* The guest always boots from the recorded contents. If -kernel was given too, the machine's plan
 * keeps its summary, in which the debugging tools find the symbols and the device tree. Without
 * -kernel they learn only whether the guest is Linux. */
static bool restore_boot_plan(const Setup *setup, Machine *machine, GError **error)
{
    BootSummary summary = {.is_linux = setup->boot.summary.is_linux};
    BootPlan *plan = boot_plan_from_contents(&setup->boot.contents, &summary);

    if (!plan) {
        return setting_fail_unknown(error, "setting", BOOT_PLAN_SETTING);
    }
    if (machine->boot_plan) {
        boot_plan_swap_contents(machine->boot_plan, plan);
        boot_plan_free(plan);
    } else {
        machine->boot_plan = plan;
    }
    return true;
}

static void restore_mac_addresses(const Setup *setup, const Board *board)
{
    size_t recorded_count = setup->mac_addresses->len / MAC_ADDRESS_SIZE;

    for (size_t i = 0; i < MIN(recorded_count, board_type_of(board)->nic_count); i++) {
        netdev_set_mac_address(board_nic(board, i),
                               setup->mac_addresses->data + i * MAC_ADDRESS_SIZE);
    }
}

bool setup_apply_to_machine(const Setup *setup, Machine *machine, GError **error)
{
    for (guint i = 0; i < setup->devices->len; i++) {
        const char *name = g_ptr_array_index(setup->devices, i);
        g_autofree char *shown = g_strescape(name, NULL);

        if (!board_find_device(machine->board, name)) {
            return fail(error, "it was recorded with the device '%.60s'; repeat its -device option",
                        shown);
        }
    }
    restore_mac_addresses(setup, machine->board);
    return !setup->has_boot_plan || restore_boot_plan(setup, machine, error);
}
