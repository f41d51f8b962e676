/* The records that a snapshot is made of: each has a name, and holds numbers or further records.
 * docs/snapshots.md has the encoding. */
#ifndef STATE_SNAPSHOT_RECORD_H
#define STATE_SNAPSHOT_RECORD_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define RECORD_GROUP 0

/* The name, the width and the size. */
#define RECORD_LONGEST_HEAD 265

/* It points into the bytes that it was read from. */
typedef struct Record {
    const char *name; /* printable ASCII; NULL for a record that is missing, which is empty */
    uint32_t width;   /* of each number, in bytes, or RECORD_GROUP */
    const uint8_t *data;
    size_t size;
} Record;

/* ---- Writing. A GString is GLib's one buffer that may outgrow 32 bits. ---- */

/* Whatever is appended between these two is the record's content. */
size_t record_begin(GString *output, const char *name, uint32_t width);
void record_end(GString *output, size_t begun);
void record_append_number(GString *output, uint64_t value, uint32_t width);

void record_write_number(GString *output, const char *name, uint64_t value);
void record_write_bytes(GString *output, const char *name, const void *data, size_t size);
void record_write_text(GString *output, const char *name, const char *text);

/* ---- Reading ---- */

/* A nameless group of all the records in these bytes. */
Record record_root(GBytes *bytes);

/* False unless a record starts here and fits into `room` bytes. Only its head is looked at. */
bool record_parse(const uint8_t *start, size_t room, Record *record);

bool record_is_well_formed(Record record);

/* Step through a group, from a zeroed `child`. False after the last. */
bool record_next(Record group, Record *child);

/* The first of that name. */
Record record_find(Record group, const char *name);

/* How many numbers it has; none for a group. Those past the last read as 0. */
size_t record_count(Record record);
uint64_t record_number(Record record, size_t index);
uint64_t record_find_number(Record group, const char *name);

bool record_is_text(Record record, const char *text);

/* A copy that is short, and safe to print. */
char *record_printable_text(Record record);

/* Refuse a group that has a record with none of these names, which end with NULL. */
bool record_check_names(Record group, const char *const *names, GError **error);

/* The two ways in which a file with the right checksum can be wrong. Both return false. */
bool record_fail_unknown(Record group, Record child, GError **error);
bool record_fail_invalid(Record group, const char *name, GError **error);

#endif
