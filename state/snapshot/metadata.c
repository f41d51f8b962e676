/* Copying a snapshot's records into memory, while skipping the compressed data. */
#include "metadata.h"

#include "io.h"
#include "util/error.h"
#include "util/large-buffer.h"

#define LARGEST_METADATA_GIB 4

/* How many groups enclose the most deeply nested "frames" record, boot/segment/data/frames. */
#define DEEPEST_FRAMES 3

typedef struct Walk {
    int fd;
    GString *metadata;
    GError **error;
} Walk;

static bool fail_as_malformed(GError **error)
{
    return fail(error, "it is corrupt: its records do not fit together; copy it again");
}

static bool make_room(const Walk *walk, uint64_t size)
{
    if (walk->metadata->len + size > (uint64_t)LARGEST_METADATA_GIB << 30) {
        return fail(walk->error,
                    "it is corrupt: it has over %d GiB besides its packed data; copy it again",
                    LARGEST_METADATA_GIB);
    }
    return memory_reserve_in(walk->metadata, size, walk->error);
}

static bool copy_content(const Walk *walk, uint64_t offset, uint64_t size)
{
    size_t start = walk->metadata->len;

    return make_room(walk, size) &&
           (records_read(walk->fd, offset,
                         g_string_set_size(walk->metadata, start + size)->str + start, size) ||
            records_fail_to_read(walk->error));
}

/* Only these groups are searched for compressed data. The others are copied as they are, because a
 * plug-in's device may have an ordinary field that is also called "frames". */
static bool may_hold_frames(Record record, uint32_t depth)
{
    static const char *const with_packed_data[] = {"ram", "boot", "storage", NULL};

    return record.width == RECORD_GROUP &&
           (depth == 0 ? g_strv_contains(with_packed_data, record.name) : depth < DEEPEST_FRAMES);
}

static bool copy_group(const Walk *walk, uint64_t offset, uint64_t end, uint32_t depth);

/* `offset` is where the record's content starts in the file. */
static bool copy_record(const Walk *walk, Record record, uint64_t offset, uint32_t depth)
{
    bool is_frames =
        depth > 0 && record.width != RECORD_GROUP && g_str_equal(record.name, "frames");
    size_t content_start =
        record_begin(walk->metadata, record.name, is_frames ? sizeof(uint64_t) : record.width);

    if (is_frames) {
        record_append_number(walk->metadata, offset, sizeof(uint64_t));
        record_append_number(walk->metadata, record.size, sizeof(uint64_t));
    } else if (!(may_hold_frames(record, depth)
                     ? copy_group(walk, offset, offset + record.size, depth + 1)
                     : copy_content(walk, offset, record.size))) {
        return false;
    }
    record_end(walk->metadata, content_start);
    return true;
}

static bool copy_group(const Walk *walk, uint64_t offset, uint64_t end, uint32_t depth)
{
    while (offset < end) {
        uint8_t head[RECORD_LONGEST_HEAD];
        Record record;

        if (!records_read(walk->fd, offset, head, MIN(sizeof(head), end - offset))) {
            return records_fail_to_read(walk->error);
        }
        if (!record_parse(head, end - offset, &record)) {
            return fail_as_malformed(walk->error);
        }
        offset += (uint64_t)(record.data - head);
        if (!make_room(walk, sizeof(head) + 2 * sizeof(uint64_t)) ||
            !copy_record(walk, record, offset, depth)) {
            return false;
        }
        offset += record.size;
    }
    return true;
}

GBytes *metadata_read(int fd, uint64_t size, GError **error)
{
    Walk walk = {fd, g_string_new(NULL), error};
    bool succeeded = copy_group(&walk, 0, size, 0);
    g_autoptr(GBytes) metadata = g_string_free_to_bytes(walk.metadata);

    return succeeded && (record_is_well_formed(record_root(metadata)) || fail_as_malformed(error))
               ? g_steal_pointer(&metadata)
               : NULL;
}
