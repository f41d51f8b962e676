/* The setting's value is the record "boot" (see state/boot-record.h), followed by the bytes of its
 * segments, in order. Each segment's record "data" holds only the number of those bytes.
 *
 * The bytes are not compressed here, because the writer's thread compresses all entries anyway. */
#include "boot-plan-setting.h"

#include "setting.h"
#include "util/large-buffer.h"

/* A segment's records take less than 128 bytes. */
#define MAX_RECORD_SIZE (MAX_BOOT_SEGMENTS * 128)

/* ---- Writing ---- */

static uint64_t begin_group(void *record, const char *name)
{
    return record_begin(record, name, RECORD_GROUP);
}

static void end_group(void *record, uint64_t content_start)
{
    record_end(record, content_start);
}

static void write_data_size(void *record, const char *name, GBytes *data)
{
    record_write_number(record, name, g_bytes_get_size(data));
}

static void write_in_entries(Writer *writer, const char *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += REPLAY_MAX_ANSWER) {
        setting_write(writer, BOOT_PLAN_SETTING, bytes + done, MIN(size - done, REPLAY_MAX_ANSWER));
    }
}

void boot_plan_setting_write(Writer *writer, const BootPlan *plan)
{
    const GArray *segments = boot_plan_contents(plan)->segments;
    g_autoptr(GString) record = g_string_new(NULL);
    BootRecordOutput output = {record, begin_group, end_group, write_data_size, record};

    boot_record_write(&output, plan);
    write_in_entries(writer, record->str, record->len);
    for (guint i = 0; i < segments->len; i++) {
        GBytes *data = g_array_index(segments, Segment, i).data;

        write_in_entries(writer, g_bytes_get_data(data, NULL), g_bytes_get_size(data));
    }
}

/* ---- Reading ---- */

bool boot_plan_setting_collect(GString *value, const Entry *entry, GError **error)
{
    if (value->len + entry->head.length > MAX_RECORD_SIZE + RAM_POOL_SIZE) {
        return setting_fail_unknown(error, "setting", BOOT_PLAN_SETTING);
    }
    if (!memory_reserve_in(value, entry->head.length, error)) {
        return false;
    }
    g_string_append_len(value, (const char *)entry->data, entry->head.length);
    return true;
}

/* How far decoding has come through the bytes that follow the record. */
typedef struct DataCursor {
    GBytes *value;
    size_t offset;
    uint32_t segment_count;
} DataCursor;

static GBytes *take_data(void *opaque, Record segment, uint64_t max_size, GError **error)
{
    DataCursor *cursor = opaque;
    uint64_t size = record_find_number(segment, "data");

    if (size > MIN(max_size, g_bytes_get_size(cursor->value) - cursor->offset) ||
        cursor->segment_count == MAX_BOOT_SEGMENTS) {
        record_fail_invalid(segment, "data", error);
        return NULL;
    }
    GBytes *data = g_bytes_new_from_bytes(cursor->value, cursor->offset, size);

    cursor->offset += size;
    cursor->segment_count++;
    return data;
}

static bool decode(GBytes *value, SavedBoot *boot)
{
    size_t size = 0;
    const uint8_t *start = g_bytes_get_data(value, &size);
    Record record;

    if (!record_parse(start, size, &record) || !g_str_equal(record.name, "boot") ||
        record.width != RECORD_GROUP || !record_is_well_formed(record)) {
        return false;
    }
    DataCursor cursor = {.value = value, .offset = (size_t)(record.data - start) + record.size};

    return boot_record_read(record, take_data, &cursor, boot, NULL) && cursor.offset == size;
}

/* The errors of record.h give advice about snapshots, so they are replaced here. */
bool boot_plan_setting_decode(GBytes *value, SavedBoot *boot, GError **error)
{
    return decode(value, boot) || setting_fail_unknown(error, "setting", BOOT_PLAN_SETTING);
}
