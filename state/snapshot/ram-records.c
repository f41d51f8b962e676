/* Saving and restoring each region of RAM under its name. */
#include "ram-records.h"

#include "packed.h"
#include "state/snapshot/machine-state.h"
#include "util/low-memory.h"

void ram_records_write(SnapshotWriter *writer, const Machine *machine)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    uint64_t group = snapshot_writer_begin(writer, "ram", RECORD_GROUP);

    for (guint i = 0; i < regions->len; i++) {
        const MemoryRegion *region = g_ptr_array_index(regions, i);

        packed_write(writer, region->name, region->host, region->size);
    }
    snapshot_writer_end(writer, group);
}

static bool check_names(Record ram, const GPtrArray *regions, GError **error)
{
    g_autofree const char **names = g_new0(const char *, regions->len + 1);

    for (guint i = 0; i < regions->len; i++) {
        names[i] = ((const MemoryRegion *)g_ptr_array_index(regions, i))->name;
    }
    return record_check_names(ram, names, error);
}

/* If the file is older than a region, that region opens as empty data, and so stays zero. */
static bool open_region(Packed *packed, SnapshotFile *file, const MemoryRegion *region,
                        GError **error)
{
    Record saved = record_find(record_find(snapshot_file_root(file), "ram"), region->name);

    return packed_open(packed, file, saved, error) &&
           (!saved.name || (packed->size == region->size && packed->blank == 0) ||
            record_fail_invalid(saved, "size", error));
}

bool ram_records_check(SnapshotFile *file, const Machine *machine, bool verify_data, GError **error)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    Packed packed;

    for (guint i = 0; i < regions->len; i++) {
        if (!open_region(&packed, file, g_ptr_array_index(regions, i), error) ||
            (verify_data && !packed_read(&packed, NULL, error))) {
            return false;
        }
    }
    return check_names(record_find(snapshot_file_root(file), "ram"), regions, error);
}

bool ram_records_read(SnapshotFile *file, Machine *machine, GError **error)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    Packed packed;

    for (guint i = 0; i < regions->len; i++) {
        const MemoryRegion *region = g_ptr_array_index(regions, i);

        low_memory_clear(region->host, region->size);
        if (!open_region(&packed, file, region, error) ||
            !packed_read(&packed, region->host, error)) {
            return false;
        }
    }
    return true;
}
