/* Records: the named, nested values that a snapshot is made of.
 *
 * A record is either an array of integers or a group of further records, much as a directory entry
 * is either a file or a folder. A single number is an array of one, and text is an array of bytes.
 * docs/snapshots.md has the encoding. */
#ifndef STATE_SNAPSHOT_RECORD_H
#define STATE_SNAPSHOT_RECORD_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The `width` that marks a group. */
#define RECORD_GROUP 0

/* The largest size of a record's head, which holds its name, width and size. */
#define RECORD_LONGEST_HEAD 265

/* A parsed record. Its pointers refer to the bytes that it was parsed from. A record that was not
 * found is all zeros, and behaves like an empty one, so lookups can be chained without checks. */
typedef struct Record {
    const char *name; /* printable ASCII; NULL if the record was not found */
    uint32_t width;   /* of each number, in bytes, or RECORD_GROUP */
    const uint8_t *data;
    size_t size; /* of `data`, in bytes */
} Record;

/* ---- Writing. The buffer is a GString because a GByteArray is limited to 4 GiB. ---- */

/* Whatever is appended between record_begin() and record_end() is the record's content. The first
 * returns where the content starts, which the second needs in order to fill in the size. */
size_t record_begin(GString *output, const char *name, uint32_t width);
void record_end(GString *output, size_t content_start);
void record_append_number(GString *output, uint64_t value, uint32_t width);

/* Each of these appends one complete record. */
void record_write_number(GString *output, const char *name, uint64_t value);
void record_write_bytes(GString *output, const char *name, const void *data, size_t size);
void record_write_text(GString *output, const char *name, const char *text);

/* ---- Reading ---- */

/* A nameless group of all the records in these bytes. */
Record record_root(GBytes *bytes);

/* Parse the record at `start`; false if it is malformed or longer than `available` bytes. Only the
 * head is read, so the content need not be in memory. */
bool record_parse(const uint8_t *start, size_t available, Record *record);

/* Is every group in this record, at any depth, exactly filled by valid records? */
bool record_is_well_formed(Record record);

/* Advance `child` to the group's next record; false after the last one. Use it as in `for (Record
 * child = {0}; record_next(group, &child);)`. */
bool record_next(Record group, Record *child);

/* The group's first record with that name. */
Record record_find(Record group, const char *name);

/* How many numbers the record holds; 0 for a group. */
size_t record_count(Record record);

/* These two return 0 for a number that does not exist. */
uint64_t record_number(Record record, size_t index);
uint64_t record_find_number(Record group, const char *name);

bool record_is_text(Record record, const char *text);

/* The record's text, shortened and made safe to print. Free it with g_free(). */
char *record_printable_text(Record record);

/* Fail if the group has a record whose name is not in `names`, a list that ends with NULL. */
bool record_check_names(Record group, const char *const *names, GError **error);

/* Errors for a file whose checksum is right but which cannot be used: it has a record that this
 * release does not know, or a record is missing or has an impossible value. Both return false. */
bool record_fail_unknown(Record group, Record child, GError **error);
bool record_fail_invalid(Record group, const char *name, GError **error);

#endif
