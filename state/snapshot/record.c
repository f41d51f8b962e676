/* Writing and parsing records. Each is stored as its name with a terminating zero byte, its width
 * (1 byte), its content's size (8 bytes), and its content. */
#include "state/snapshot/record.h"

#include <string.h>

#include "util/error.h"

#define MAX_NAME_LENGTH 255
#define MAX_DEPTH       8
#define MAX_SHOWN_TEXT  120
#define SIZE_BYTES      8

G_STATIC_ASSERT(RECORD_LONGEST_HEAD == MAX_NAME_LENGTH + 2 + SIZE_BYTES);

void record_append_number(GString *output, uint64_t value, uint32_t width)
{
    uint64_t stored = GUINT64_TO_LE(value);

    g_string_append_len(output, (const char *)&stored, width);
}

size_t record_begin(GString *output, const char *name, uint32_t width)
{
    g_string_append_len(output, name, (gssize)strlen(name) + 1);
    record_append_number(output, width, 1);
    record_append_number(output, 0, SIZE_BYTES);
    return output->len;
}

void record_end(GString *output, size_t content_start)
{
    uint64_t size = GUINT64_TO_LE(output->len - content_start);

    memcpy(output->str + content_start - SIZE_BYTES, &size, SIZE_BYTES);
}

void record_write_number(GString *output, const char *name, uint64_t value)
{
    size_t content_start = record_begin(output, name, sizeof(value));

    record_append_number(output, value, sizeof(value));
    record_end(output, content_start);
}

void record_write_bytes(GString *output, const char *name, const void *data, size_t size)
{
    size_t content_start = record_begin(output, name, 1);

    if (size > 0) {
        g_string_append_len(output, data, (gssize)size);
    }
    record_end(output, content_start);
}

void record_write_text(GString *output, const char *name, const char *text)
{
    record_write_bytes(output, name, text, strlen(text));
}

Record record_root(GBytes *bytes)
{
    return (Record){"", RECORD_GROUP, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)};
}

static uint64_t read_number(const uint8_t *data, uint32_t width)
{
    uint64_t stored = 0;

    memcpy(&stored, data, width);
    return GUINT64_FROM_LE(stored);
}

/* 0 (a group), 1, 2, 4 or 8. */
static bool is_valid_width(uint32_t width)
{
    return width <= sizeof(uint64_t) && (width & (width - 1)) == 0;
}

bool record_parse(const uint8_t *start, size_t available, Record *record)
{
    size_t length = 0;

    while (length < MIN(available, MAX_NAME_LENGTH) && g_ascii_isprint(start[length])) {
        length++;
    }
    size_t header_size = length + 2 + SIZE_BYTES;

    if (length == 0 || header_size > available || start[length] != '\0') {
        return false;
    }
    uint32_t width = start[length + 1];
    uint64_t size = read_number(start + length + 2, SIZE_BYTES);

    if (!is_valid_width(width) || size > available - header_size || size % MAX(width, 1) != 0) {
        return false;
    }
    *record = (Record){(const char *)start, width, start + header_size, size};
    return true;
}

static size_t offset_after(Record group, Record child)
{
    return child.name ? (size_t)(child.data - group.data) + child.size : 0;
}

bool record_next(Record group, Record *child)
{
    size_t offset = offset_after(group, *child);

    return group.width == RECORD_GROUP && offset < group.size &&
           record_parse(group.data + offset, group.size - offset, child);
}

static bool is_well_formed(Record record, uint32_t depth)
{
    Record child = {0};

    while (record_next(record, &child)) {
        if (depth == MAX_DEPTH || !is_well_formed(child, depth + 1)) {
            return false;
        }
    }
    return record.width != RECORD_GROUP || offset_after(record, child) == record.size;
}

bool record_is_well_formed(Record record)
{
    return is_well_formed(record, 0);
}

Record record_find(Record group, const char *name)
{
    for (Record child = {0}; record_next(group, &child);) {
        if (strcmp(child.name, name) == 0) {
            return child;
        }
    }
    return (Record){0};
}

size_t record_count(Record record)
{
    return record.width == RECORD_GROUP ? 0 : record.size / record.width;
}

uint64_t record_number(Record record, size_t index)
{
    return index < record_count(record)
               ? read_number(record.data + index * record.width, record.width)
               : 0;
}

uint64_t record_find_number(Record group, const char *name)
{
    return record_number(record_find(group, name), 0);
}

bool record_is_text(Record record, const char *text)
{
    return record.width == 1 && record.size == strlen(text) &&
           memcmp(record.data, text, record.size) == 0;
}

char *record_printable_text(Record record)
{
    size_t length = MIN(record.size, MAX_SHOWN_TEXT);
    char *text = g_malloc0(length + 1);

    for (size_t i = 0; i < length; i++) {
        text[i] = g_ascii_isprint(record.data[i]) ? (char)record.data[i] : '?';
    }
    return text;
}

bool record_check_names(Record group, const char *const *names, GError **error)
{
    for (Record child = {0}; record_next(group, &child);) {
        if (!g_strv_contains(names, child.name)) {
            return record_fail_unknown(group, child, error);
        }
    }
    return true;
}

static const char *separator_after(Record group)
{
    return group.name && *group.name ? "/" : "";
}

bool record_fail_unknown(Record group, Record child, GError **error)
{
    return fail(error, "it holds '%s%s%s', which only a newer emu-arm knows; upgrade this one",
                group.name, separator_after(group), child.name);
}

bool record_fail_invalid(Record group, const char *name, GError **error)
{
    return fail(error, "it is corrupt: '%s%s%s' is missing or out of range; save it again",
                group.name ? group.name : "", separator_after(group), name);
}
