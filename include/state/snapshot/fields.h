/* Saves and loads any struct that has a state table (see hw/core/device-state.h), as a group with
 * one record for each field. `owner` points to the struct. */
#ifndef STATE_SNAPSHOT_FIELDS_H
#define STATE_SNAPSHOT_FIELDS_H

#include "hw/core/device-state.h"
#include "state/snapshot/record.h"

void fields_write(GString *output, const char *name, const StateField *table, const void *owner);

/* The size in bytes of the values that fields_write() stores, without the records' heads. */
size_t fields_size(const StateField *table);

/* Fail if the group has a field that the table lacks, or one that is wider or longer than in the
 * table. Such a group was written by a newer release. */
bool fields_check(Record group, const StateField *table, GError **error);

/* Does the group have a value for every field of the table? One from an older release may not. */
bool fields_are_complete(Record group, const StateField *table);

/* A field that the group lacks keeps its current value. */
void fields_read(Record group, const StateField *table, void *owner);

#endif
