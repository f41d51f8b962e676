/* Writing a recording's entries to its file. Errors do not name the file. */
#ifndef STATE_REPLAY_WRITER_H
#define STATE_REPLAY_WRITER_H

#include "format.h"

typedef struct Writer Writer;

/* Entries stay in memory until the file is opened. */
Writer *writer_new(void);
void writer_free(Writer *writer);
bool writer_open(Writer *writer, const char *path, GError **error);

/* `head.length` counts the data, of which writer_append() may bring the rest. */
void writer_add(Writer *writer, EntryHead head, const char *name, const void *data, size_t length);
void writer_append(Writer *writer, const void *data, size_t length);

/* Have the entries written in a moment. False if an earlier write has failed, after which nothing
 * more is written. */
bool writer_flush(Writer *writer, GError **error);

/* Wait until all is written. writer_flush() then tells how that went. */
void writer_close(Writer *writer);

#endif
