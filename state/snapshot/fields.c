/* Converting between state tables and records. Fields are matched by name, so a later release may
 * add fields, reorder them, widen a number or lengthen an array, and still read older files. */
#include "state/snapshot/fields.h"

#include <string.h>

static uint32_t stored_width(const StateField *field)
{
    return field->kind == STATE_KIND_TIMER ? sizeof(int64_t) : field->element_size;
}

/* Byte buffers are copied in one piece, because a plug-in's can be large. */
static bool is_bytes(const StateField *field)
{
    return field->kind == STATE_KIND_BUFFER && field->element_size == 1;
}

static void write_field(GString *output, const StateField *field, const void *owner)
{
    if (is_bytes(field)) {
        record_write_bytes(output, field->name, (const uint8_t *)owner + field->position,
                           field->count);
        return;
    }
    size_t numbers = record_begin(output, field->name, stored_width(field));

    for (uint32_t i = 0; i < field->count; i++) {
        record_append_number(output, state_field_get(owner, field, i), stored_width(field));
    }
    record_end(output, numbers);
}

void fields_write(GString *output, const char *name, const StateField *table, const void *owner)
{
    size_t group = record_begin(output, name, RECORD_GROUP);

    for (const StateField *field = table; field->name; field++) {
        write_field(output, field, owner);
    }
    record_end(output, group);
}

size_t fields_size(const StateField *table)
{
    size_t size = 0;

    for (const StateField *field = table; field->name; field++) {
        size += (size_t)field->count * stored_width(field);
    }
    return size;
}

static const StateField *find_field(const StateField *table, const char *name)
{
    for (const StateField *field = table; field->name; field++) {
        if (strcmp(field->name, name) == 0) {
            return field;
        }
    }
    return NULL;
}

bool fields_check(Record group, const StateField *table, GError **error)
{
    for (Record child = {0}; record_next(group, &child);) {
        const StateField *field = find_field(table, child.name);

        if (!field || child.width == RECORD_GROUP || child.width > stored_width(field) ||
            record_count(child) > field->count) {
            return record_fail_unknown(group, child, error);
        }
    }
    return true;
}

bool fields_are_complete(Record group, const StateField *table)
{
    for (const StateField *field = table; field->name; field++) {
        if (record_count(record_find(group, field->name)) < field->count) {
            return false;
        }
    }
    return true;
}

static void read_field(Record numbers, const StateField *field, void *owner)
{
    size_t count = MIN(record_count(numbers), field->count);

    if (is_bytes(field) && numbers.width == 1) {
        memcpy((uint8_t *)owner + field->position, numbers.data, count);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        state_field_set(owner, field, i, record_number(numbers, i));
    }
}

void fields_read(Record group, const StateField *table, void *owner)
{
    for (const StateField *field = table; field->name; field++) {
        read_field(record_find(group, field->name), field, owner);
    }
}
