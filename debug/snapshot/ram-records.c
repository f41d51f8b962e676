/* Saving and restoring each region of RAM under its name. */
#include "ram-records.h"

#include "debug/machine-state.h"
#include "host/low-memory.h"
#include "packed.h"

void ram_records_write(GString *output, const Machine *machine)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    size_t group = record_begin(output, "ram", RECORD_GROUP);

    for (guint i = 0; i < regions->len; i++) {
        const MemoryRegion *region = g_ptr_array_index(regions, i);

        packed_write(output, region->name, region->host, region->size);
    }
    record_end(output, group);
}

static bool check_names(Record ram, const GPtrArray *regions, GError **error)
{
    g_autofree const char **names = g_new0(const char *, regions->len + 1);

    for (guint i = 0; i < regions->len; i++) {
        names[i] = ((const MemoryRegion *)g_ptr_array_index(regions, i))->name;
    }
    return record_check_names(ram, names, error);
}

/* A region that is newer than the file has no blocks. */
static bool open_region(Packed *packed, Record root, const MemoryRegion *region, GError **error)
{
    Record saved = record_find(record_find(root, "ram"), region->name);

    return packed_open(packed, saved, error) &&
           (!saved.name || (packed->size == region->size && packed->blank == 0) ||
            record_fail_invalid(saved, "size", error));
}

bool ram_records_check(Record root, const Machine *machine, bool tries_frames, GError **error)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    Packed packed;

    for (guint i = 0; i < regions->len; i++) {
        if (!open_region(&packed, root, g_ptr_array_index(regions, i), error) ||
            (tries_frames && !packed_read(&packed, NULL, error))) {
            return false;
        }
    }
    return check_names(record_find(root, "ram"), regions, error);
}

bool ram_records_read(Record root, Machine *machine, GError **error)
{
    g_autoptr(GPtrArray) regions = machine_state_list_ram(machine);
    Packed packed;

    for (guint i = 0; i < regions->len; i++) {
        const MemoryRegion *region = g_ptr_array_index(regions, i);

        low_memory_clear(region->host, region->size);
        if (!open_region(&packed, root, region, error) ||
            !packed_read(&packed, region->host, error)) {
            return false;
        }
    }
    return true;
}
