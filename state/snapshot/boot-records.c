/* Saving and restoring the boot plan, so that a loaded guest can reboot without its files. */
#include "boot-records.h"

#include <string.h>

#include "packed.h"
#include "state/snapshot/fields.h"
#include "util/large-buffer.h"

typedef struct SavedBoot {
    BootContents contents;
    BootSummary summary;
} SavedBoot;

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

static void write_segment(SnapshotWriter *writer, const Segment *segment)
{
    uint64_t group = snapshot_writer_begin(writer, "segment", RECORD_GROUP);

    record_write_number(writer->pending, "address", segment->address);
    record_write_number(writer->pending, "zero_size", segment->zero_size);
    packed_write(writer, "data", g_bytes_get_data(segment->data, NULL),
                 g_bytes_get_size(segment->data));
    snapshot_writer_end(writer, group);
}

void boot_records_write(SnapshotWriter *writer, const BootPlan *plan)
{
    if (!plan) {
        return;
    }
    SavedBoot saved = {*boot_plan_contents(plan), *boot_plan_summary(plan)};
    uint64_t group = snapshot_writer_begin(writer, "boot", RECORD_GROUP);

    fields_write(writer->pending, "fields", boot_fields, &saved);
    for (guint i = 0; i < saved.contents.segments->len; i++) {
        write_segment(writer, &g_array_index(saved.contents.segments, Segment, i));
    }
    snapshot_writer_end(writer, group);
}

/* `room` keeps a small file from claiming more memory than a board can have. */
static bool read_segment(SnapshotFile *file, Record saved, GArray *segments, uint64_t *room,
                         GError **error)
{
    static const char *const names[] = {"address", "zero_size", "data", NULL};
    Packed packed;

    if (!record_check_names(saved, names, error) ||
        !packed_open(&packed, file, record_find(saved, "data"), error)) {
        return false;
    }
    if (packed.size > *room || packed.blank != 0) {
        return record_fail_invalid(saved, "data", error);
    }
    uint8_t *data = NULL;
    g_autoptr(GBytes) bytes = large_buffer_new(packed.size, &data, error);

    if (!bytes) {
        return false;
    }
    memset(data, 0, packed.size);
    *room -= packed.size;
    segments_add(segments, (uint32_t)record_find_number(saved, "address"), bytes,
                 (uint32_t)record_find_number(saved, "zero_size"));
    return packed_read(&packed, data, error);
}

bool boot_records_read(SnapshotFile *file, BootPlan **plan, GError **error)
{
    static const char *const names[] = {"fields", "segment", NULL};
    Record root = snapshot_file_root(file);
    Record boot = record_find(root, "boot");
    g_autoptr(GArray) segments = segments_new();
    SavedBoot saved = {.contents.segments = segments};
    uint64_t room = RAM_POOL_SIZE;

    if (!boot.name) {
        return true;
    }
    if (!record_check_names(boot, names, error) ||
        !fields_check(record_find(boot, "fields"), boot_fields, error)) {
        return false;
    }
    for (Record child = {0}; record_next(boot, &child);) {
        if (g_str_equal(child.name, "segment") &&
            !read_segment(file, child, segments, &room, error)) {
            return false;
        }
    }
    fields_read(record_find(boot, "fields"), boot_fields, &saved);
    *plan = boot_plan_from_contents(&saved.contents, &saved.summary);
    return *plan || record_fail_invalid(root, "boot", error);
}
