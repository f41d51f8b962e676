/* Writing and reading the record "boot". */
#include "state/boot-record.h"

#include "state/snapshot/fields.h"

static const StateField boot_fields[] = {
    STATE_NUMBER("entry", SavedBoot, contents.entry),
    STATE_NUMBER("r1", SavedBoot, contents.machine_number),
    STATE_NUMBER("r2", SavedBoot, contents.boot_data),
    STATE_BUFFER("seed_addresses", SavedBoot, contents.seed_addresses),
    STATE_NUMBER("seed_count", SavedBoot, contents.seed_count),
    STATE_BOOL("linux", SavedBoot, summary.is_linux),
    STATE_NUMBER("free_ram_start", SavedBoot, summary.free_ram_start),
    STATE_NUMBER("free_ram_end", SavedBoot, summary.free_ram_end),
    STATE_END,
};

static void write_segment(const BootRecordOutput *output, const Segment *segment)
{
    uint64_t group = output->begin_group(output->opaque, "segment");

    record_write_number(output->small_records, "address", segment->address);
    record_write_number(output->small_records, "zero_size", segment->zero_size);
    output->write_data(output->opaque, "data", segment->data);
    output->end_group(output->opaque, group);
}

void boot_record_write(const BootRecordOutput *output, const BootPlan *plan)
{
    SavedBoot saved = {*boot_plan_contents(plan), *boot_plan_summary(plan)};
    uint64_t group = output->begin_group(output->opaque, "boot");

    fields_write(output->small_records, "fields", boot_fields, &saved);
    for (guint i = 0; i < saved.contents.segments->len; i++) {
        write_segment(output, &g_array_index(saved.contents.segments, Segment, i));
    }
    output->end_group(output->opaque, group);
}

static bool read_segments(Record boot, BootDataReader *read_data, void *opaque, GArray *segments,
                          GError **error)
{
    static const char *const names[] = {"address", "zero_size", "data", NULL};

    /* The limit keeps a small compressed file from claiming more memory than any board has. */
    uint64_t bytes_left = RAM_POOL_SIZE;

    for (Record child = {0}; record_next(boot, &child);) {
        if (!g_str_equal(child.name, "segment")) {
            continue;
        }
        if (!record_check_names(child, names, error)) {
            return false;
        }
        g_autoptr(GBytes) data = read_data(opaque, child, bytes_left, error);

        if (!data) {
            return false;
        }
        bytes_left -= g_bytes_get_size(data);
        segments_add(segments, (uint32_t)record_find_number(child, "address"), data,
                     (uint32_t)record_find_number(child, "zero_size"));
    }
    return true;
}

bool boot_record_read(Record boot, BootDataReader *read_data, void *opaque, SavedBoot *saved,
                      GError **error)
{
    static const char *const names[] = {"fields", "segment", NULL};
    Record fields = record_find(boot, "fields");

    if (!record_check_names(boot, names, error) || !fields_check(fields, boot_fields, error)) {
        return false;
    }
    fields_read(fields, boot_fields, saved);
    return read_segments(boot, read_data, opaque, saved->contents.segments, error);
}
