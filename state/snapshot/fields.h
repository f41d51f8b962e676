/* A struct with a state table, as a group with one record for each field. */
#ifndef STATE_SNAPSHOT_FIELDS_H
#define STATE_SNAPSHOT_FIELDS_H

#include "hw/core/device-state.h"
#include "record.h"

void fields_write(GString *output, const char *name, const StateField *table, const void *owner);

/* Of the numbers that fields_write() stores, without their names. */
size_t fields_size(const StateField *table);

/* Does the table have a place for every number in the group? */
bool fields_check(Record group, const StateField *table, GError **error);

/* Does the group have a number for every place? That of an older release may not. */
bool fields_are_complete(Record group, const StateField *table);

/* What the group lacks stays as it is. */
void fields_read(Record group, const StateField *table, void *owner);

#endif
