/* In a snapshot, the bytes of each boot segment are stored as packed data. */
#include "boot-records.h"

#include <string.h>

#include "packed.h"
#include "state/boot-record.h"
#include "util/large-buffer.h"

static uint64_t begin_group(void *writer, const char *name)
{
    return snapshot_writer_begin(writer, name, RECORD_GROUP);
}

static void end_group(void *writer, uint64_t content_start)
{
    snapshot_writer_end(writer, content_start);
}

static void write_data(void *writer, const char *name, GBytes *data)
{
    packed_write(writer, name, g_bytes_get_data(data, NULL), g_bytes_get_size(data));
}

void boot_records_write(SnapshotWriter *writer, const BootPlan *plan)
{
    BootRecordOutput output = {writer->pending, begin_group, end_group, write_data, writer};

    if (plan) {
        boot_record_write(&output, plan);
    }
}

static GBytes *read_data(void *file, Record segment, uint64_t max_size, GError **error)
{
    Packed packed;

    if (!packed_open(&packed, file, record_find(segment, "data"), error)) {
        return NULL;
    }
    if (packed.size > max_size || packed.blank != 0) {
        record_fail_invalid(segment, "data", error);
        return NULL;
    }
    uint8_t *data = NULL;
    g_autoptr(GBytes) bytes = large_buffer_new(packed.size, &data, error);

    if (!bytes) {
        return NULL;
    }
    memset(data, 0, packed.size);
    return packed_read(&packed, data, error) ? g_steal_pointer(&bytes) : NULL;
}

bool boot_records_read(SnapshotFile *file, BootPlan **plan, GError **error)
{
    Record root = snapshot_file_root(file);
    Record boot = record_find(root, "boot");
    g_autoptr(GArray) segments = segments_new();
    SavedBoot saved = {.contents.segments = segments};

    if (!boot.name) {
        return true;
    }
    if (!boot_record_read(boot, read_data, file, &saved, error)) {
        return false;
    }
    *plan = boot_plan_from_contents(&saved.contents, &saved.summary);
    return *plan || record_fail_invalid(root, "boot", error);
}
