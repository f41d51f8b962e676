/* Saving, validating and loading a whole snapshot. This file sets the order of the steps; each
 * *-records.c file handles one top-level record. */
#include "state/snapshot/snapshot.h"

#include <inttypes.h>

#include "boot-records.h"
#include "config.h"
#include "file.h"
#include "machine/feature.h"
#include "ram-records.h"
#include "state-records.h"
#include "state/snapshot/section.h"
#include "storage-records.h"
#include "util/error.h"
#include "util/units.h"

struct Snapshot {
    char *path;
    SnapshotFile *file;
    const BoardType *board;
    uint32_t revision;
    uint32_t ram_size;

    /* Created by snapshot_prepare(), and moved into the machine by snapshot_load(). */
    BootPlan *boot_plan;
    StorageChange storage;
};

static void write_machine(GString *output, const Machine *machine)
{
    const MachineConfig *config = machine->config;
    size_t group = record_begin(output, "machine", RECORD_GROUP);

    record_write_text(output, "board", config->board->name);
    record_write_number(output, "revision", machine->revision);
    record_write_number(output, "ram_size", config->ram_size);
    record_write_text(output, "release", EMU_ARM_VERSION);
    record_end(output, group);
}

/* ---- The sections that features add ---- */

static void write_sections(GString *output, const Machine *machine)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->snapshot_section) {
            (*feature)->type->snapshot_section->write(*feature, output);
        }
    }
}

/* Refuses a top-level record that neither this file nor any feature knows. */
static bool check_record_names(Record root, const Machine *machine, GError **error)
{
    static const char *const own_names[] = {"machine", "clocks", "media",   "cpu", "devices",
                                            "ram",     "boot",   "storage", NULL};
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();

    g_strv_builder_addv(builder, (const char **)own_names);
    for (Feature **feature = machine->features; *feature; feature++) {
        const SnapshotSection *section = (*feature)->type->snapshot_section;

        if (section) {
            g_strv_builder_addv(builder, (const char **)section->record_names);
        }
    }
    g_auto(GStrv) names = g_strv_builder_end(builder);

    return record_check_names(root, (const char *const *)names, error);
}

static bool check_sections(Record root, const Machine *machine, GError **error)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        const SnapshotSection *section = (*feature)->type->snapshot_section;

        if (section && !section->check(*feature, root, error)) {
            return false;
        }
    }
    return true;
}

static void read_sections(Record root, const Machine *machine)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->snapshot_section) {
            (*feature)->type->snapshot_section->read(*feature, root);
        }
    }
}

/* ---- The whole snapshot ---- */

bool snapshot_save(Machine *machine, const char *path, GError **error)
{
    if (!machine_state_can_be_saved(machine, error)) {
        return false;
    }
    g_autoptr(SnapshotWriter) writer = snapshot_writer_open(path, error);

    if (!writer || !state_records_reserve(writer->pending, machine, error)) {
        return false;
    }
    write_machine(writer->pending, machine);
    state_records_write(writer->pending, machine);
    write_sections(writer->pending, machine);
    ram_records_write(writer, machine);
    boot_records_write(writer, machine->boot_plan);
    storage_records_write(writer, machine->board);
    return snapshot_writer_commit(writer, error);
}

static bool read_revision(Snapshot *snapshot, Record group, GError **error)
{
    uint64_t revision = record_find(group, "revision").name ? record_find_number(group, "revision")
                                                            : FIRST_REVISION;

    snapshot->revision = (uint32_t)revision;
    if (revision > LATEST_REVISION) {
        return fail(error,
                    "it is for revision %" PRIu64
                    " of the board, which this emu-arm lacks; upgrade it",
                    revision);
    }
    return revision_is_known(revision) || record_fail_invalid(group, "revision", error);
}

static bool read_machine(Snapshot *snapshot, Record group, GError **error)
{
    static const char *const names[] = {"board", "revision", "ram_size", "release", NULL};
    Record name = record_find(group, "board");
    uint64_t ram_size = record_find_number(group, "ram_size");

    if (name.width != 1) {
        return record_fail_invalid(group, "board", error);
    }
    g_autofree char *text = record_printable_text(name);

    snapshot->board = board_type_named(text);
    if (!snapshot->board) {
        return fail(error, "it is for the board '%s', which this emu-arm lacks; upgrade it", text);
    }
    if (!board_type_takes_ram(snapshot->board, ram_size)) {
        return record_fail_invalid(group, "ram_size", error);
    }
    snapshot->ram_size = (uint32_t)ram_size;
    return read_revision(snapshot, group, error) && record_check_names(group, names, error);
}

Snapshot *snapshot_open(const char *path, GError **error)
{
    g_autoptr(Snapshot) snapshot = g_new0(Snapshot, 1);

    snapshot->path = g_strdup(path);
    snapshot->file = snapshot_file_open(path, error);
    if (!snapshot->file) {
        return NULL;
    }
    Record root = snapshot_file_root(snapshot->file);

    return read_machine(snapshot, record_find(root, "machine"), error) ? g_steal_pointer(&snapshot)
                                                                       : NULL;
}

void snapshot_free(Snapshot *snapshot)
{
    storage_change_clear(&snapshot->storage);
    g_clear_pointer(&snapshot->boot_plan, boot_plan_free);
    g_clear_pointer(&snapshot->file, snapshot_file_unref);
    g_free(snapshot->path);
    g_free(snapshot);
}

const BoardType *snapshot_board(const Snapshot *snapshot)
{
    return snapshot->board;
}

uint32_t snapshot_revision(const Snapshot *snapshot)
{
    return snapshot->revision;
}

uint32_t snapshot_ram_size(const Snapshot *snapshot)
{
    return snapshot->ram_size;
}

bool snapshot_prepare(Snapshot *snapshot, const Machine *machine, SnapshotUse use, GError **error)
{
    const MachineConfig *config = machine->config;
    Record root = snapshot_file_root(snapshot->file);
    StorageOrigin origin = {snapshot->path, snapshot->file, use.leaves_images};

    if (snapshot->board != config->board || snapshot->ram_size != config->ram_size) {
        return fail(error,
                    "it was made with -M %s -m %u, and this is -M %s -m %u; start a new emu-arm "
                    "with -loadvm",
                    snapshot->board->name, snapshot->ram_size / MIB, config->board->name,
                    config->ram_size / MIB);
    }
    return check_record_names(root, machine, error) && state_records_check(root, machine, error) &&
           check_sections(root, machine, error) &&
           ram_records_check(snapshot->file, machine, use.replaces_guest, error) &&
           boot_records_read(snapshot->file, &snapshot->boot_plan, error) &&
           storage_change_prepare(&snapshot->storage, &origin, machine->board, error);
}

bool snapshot_load(Snapshot *snapshot, Machine *machine, GError **error)
{
    Record root = snapshot_file_root(snapshot->file);

    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->before_load) {
            (*feature)->type->before_load(*feature);
        }
    }
    if (!ram_records_read(snapshot->file, machine, error)) {
        return false;
    }
    machine_forget_guest(machine);
    machine_set_revision(machine, snapshot->revision);
    g_clear_pointer(&machine->boot_plan, boot_plan_free);
    machine->boot_plan = g_steal_pointer(&snapshot->boot_plan);
    storage_change_apply(&snapshot->storage);
    state_records_read(root, machine);
    read_sections(root, machine);
    storage_change_announce(&snapshot->storage);
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->after_load) {
            (*feature)->type->after_load(*feature);
        }
    }
    return true;
}
