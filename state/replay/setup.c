/* A recording holds what the loader put into RAM, so that it replays without the boot files and
 * whatever becomes of the built-in trees. Files that the user names again are only compared. */
#include "setup.h"

#include <string.h>

#include "boot-options.h"
#include "host/net/netdev.h"
#include "setting.h"
#include "util/error.h"
#include "util/large-buffer.h"
#include "util/revision.h"
#include "util/units.h"

typedef struct StoredEntry {
    uint32_t entry, r1, r2;
    uint32_t is_linux;
} StoredEntry;

/* Its bytes follow. */
typedef struct StoredSegment {
    uint32_t address;
    uint32_t zero_size;
} StoredSegment;

#define MAX_DEVICES  1024
#define MAX_SEGMENTS 65536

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

    bool has_entry;
    bool is_linux;
    BootContents boot;
    uint64_t boot_size;
};

/* ---- Writing ---- */

static void write_segment(Writer *writer, const Segment *segment)
{
    size_t size = 0;
    const uint8_t *data = g_bytes_get_data(segment->data, &size);
    size_t done = 0;

    do {
        uint32_t length = (uint32_t)MIN(size - done, REPLAY_MAX_ANSWER);
        StoredSegment head = {segment->address + (uint32_t)done,
                              done + length == size ? segment->zero_size : 0};

        writer_add(writer, (EntryHead){.type = ENTRY_SETTING, .length = sizeof head + length},
                   "segment", &head, sizeof head);
        writer_append(writer, size ? data + done : NULL, length);
        done += length;
    } while (done < size);
}

static void write_boot_plan(Writer *writer, const BootPlan *plan)
{
    const BootContents *boot = boot_plan_contents(plan);
    StoredEntry entry = {boot->entry, boot->machine_number, boot->boot_data,
                         boot_plan_summary(plan)->is_linux};

    setting_write(writer, "entry", &entry, sizeof entry);
    for (uint32_t i = 0; i < boot->seed_count; i++) {
        setting_write(writer, "seed", &boot->seed_addresses[i], sizeof(uint32_t));
    }
    for (guint i = 0; i < boot->segments->len; i++) {
        write_segment(writer, &g_array_index(boot->segments, Segment, i));
    }
}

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
        write_boot_plan(writer, machine->boot_plan);
    }
}

/* ---- Reading: each function returns false for a value that makes no sense ---- */

static bool read_segment(Setup *setup, const Entry *entry)
{
    StoredSegment head;

    setup->boot_size += entry->head.length;
    if (entry->head.length < sizeof head || setup->boot_size > RAM_POOL_SIZE ||
        setup->boot.segments->len == MAX_SEGMENTS) {
        return false;
    }
    g_autoptr(GBytes) data =
        g_bytes_new(entry->data + sizeof head, entry->head.length - sizeof head);

    memcpy(&head, entry->data, sizeof head);
    segments_add(setup->boot.segments, head.address, data, head.zero_size);
    return true;
}

static bool read_entry_point(Setup *setup, const Entry *entry)
{
    StoredEntry stored = {0};

    setup->has_entry = setting_read(entry, &stored, sizeof stored);
    setup->boot.entry = stored.entry;
    setup->boot.machine_number = stored.r1;
    setup->boot.boot_data = stored.r2;
    setup->is_linux = stored.is_linux;
    return setup->has_entry;
}

static bool read_boot_setting(Setup *setup, const Entry *entry)
{
    BootContents *boot = &setup->boot;

    if (g_str_equal(entry->name, "entry")) {
        return read_entry_point(setup, entry);
    }
    if (g_str_equal(entry->name, "seed")) {
        return boot->seed_count < BOOT_MAX_SEEDS &&
               setting_read(entry, &boot->seed_addresses[boot->seed_count++], sizeof(uint32_t));
    }
    return g_str_equal(entry->name, "segment") && read_segment(setup, entry);
}

static bool read_setting(Setup *setup, const Entry *entry)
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
    return boot_options_read(setup->boot_options, entry) || read_boot_setting(setup, entry);
}

static bool read_settings(Setup *setup, Reader *reader, GError **error)
{
    const Entry *entry = NULL;

    for (; (entry = reader_peek(reader)) && entry->head.type == ENTRY_SETTING;
         reader_advance(reader)) {
        if (entry->head.length > 64 * KIB && !memory_check(entry->head.length, error)) {
            return false;
        }
        if (!read_setting(setup, entry)) {
            return setting_fail_unknown(error, "setting", entry->name);
        }
    }
    if (!entry && reader_damage(reader)) {
        return fail(error, "%s", reader_damage(reader)->message);
    }
    return entry || fail(error, "it is cut short before the guest's start; copy it again");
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
    setup->boot.segments = segments_new();
    if (!read_settings(setup, reader, error) || !choose_board(setup, file, error)) {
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
    g_array_unref(setup->boot.segments);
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

/* A plan that comes from -kernel keeps its summary, which has the symbols. */
static bool adopt_boot(const Setup *setup, Machine *machine, GError **error)
{
    BootPlan *plan =
        boot_plan_from_contents(&setup->boot, &(BootSummary){.is_linux = setup->is_linux});

    if (!plan) {
        return setting_fail_unknown(error, "setting", "segment");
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
    return !setup->has_entry || adopt_boot(setup, machine, error);
}
