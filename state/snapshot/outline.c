/* Reading a snapshot's records, and stepping over their frames. */
#include "outline.h"

#include "io.h"
#include "util/error.h"
#include "util/large-buffer.h"

#define LARGEST_OUTLINE_GIB 4

/* That of boot/segment/data/frames. */
#define DEEPEST_FRAMES 3

typedef struct Walk {
    int fd;
    GString *outline;
    GError **error;
} Walk;

static bool fail_as_malformed(GError **error)
{
    return fail(error, "it is corrupt: its records do not fit together; copy it again");
}

static bool make_room(const Walk *walk, uint64_t size)
{
    if (walk->outline->len + size > (uint64_t)LARGEST_OUTLINE_GIB << 30) {
        return fail(walk->error,
                    "it is corrupt: it has over %d GiB besides its packed data; copy it again",
                    LARGEST_OUTLINE_GIB);
    }
    return memory_reserve_in(walk->outline, size, walk->error);
}

static bool copy_content(const Walk *walk, uint64_t offset, uint64_t size)
{
    size_t start = walk->outline->len;

    return make_room(walk, size) &&
           (records_read(walk->fd, offset,
                         g_string_set_size(walk->outline, start + size)->str + start, size) ||
            records_fail_to_read(walk->error));
}

/* Other groups are copied whole, because a plug-in's device may have a field called "frames". */
static bool may_hold_frames(Record record, uint32_t depth)
{
    static const char *const bulk[] = {"ram", "boot", "storage", NULL};

    return record.width == RECORD_GROUP &&
           (depth == 0 ? g_strv_contains(bulk, record.name) : depth < DEEPEST_FRAMES);
}

static bool copy_group(const Walk *walk, uint64_t offset, uint64_t end, uint32_t depth);

/* `offset` is that of the record's content. */
static bool copy_record(const Walk *walk, Record record, uint64_t offset, uint32_t depth)
{
    bool is_frames =
        depth > 0 && record.width != RECORD_GROUP && g_str_equal(record.name, "frames");
    size_t begun =
        record_begin(walk->outline, record.name, is_frames ? sizeof(uint64_t) : record.width);

    if (is_frames) {
        record_append_number(walk->outline, offset, sizeof(uint64_t));
        record_append_number(walk->outline, record.size, sizeof(uint64_t));
    } else if (!(may_hold_frames(record, depth)
                     ? copy_group(walk, offset, offset + record.size, depth + 1)
                     : copy_content(walk, offset, record.size))) {
        return false;
    }
    record_end(walk->outline, begun);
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

GBytes *outline_read(int fd, uint64_t size, GError **error)
{
    Walk walk = {fd, g_string_new(NULL), error};
    bool is_whole = copy_group(&walk, 0, size, 0);
    g_autoptr(GBytes) outline = g_string_free_to_bytes(walk.outline);

    return is_whole && (record_is_well_formed(record_root(outline)) || fail_as_malformed(error))
               ? g_steal_pointer(&outline)
               : NULL;
}
