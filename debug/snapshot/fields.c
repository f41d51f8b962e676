/* Between state tables and records. Fields are matched by name, so a later release may add some,
 * reorder them, widen a number and lengthen an array. */
#include "fields.h"

#include <string.h>

static uint32_t stored_width(const StateField *field)
{
    return field->kind == STATE_KIND_TIMER ? sizeof(int64_t) : field->element_size;
}

void fields_write(GString *output, const char *name, const StateField *table, const void *owner)
{
    size_t group = record_begin(output, name, RECORD_GROUP);

    for (const StateField *field = table; field->name; field++) {
        size_t numbers = record_begin(output, field->name, stored_width(field));

        for (uint32_t i = 0; i < field->count; i++) {
            record_append_number(output, state_field_get(owner, field, i), stored_width(field));
        }
        record_end(output, numbers);
    }
    record_end(output, group);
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

void fields_read(Record group, const StateField *table, void *owner)
{
    for (const StateField *field = table; field->name; field++) {
        Record numbers = record_find(group, field->name);

        for (uint32_t i = 0; i < MIN(record_count(numbers), field->count); i++) {
            state_field_set(owner, field, i, record_number(numbers, i));
        }
    }
}
