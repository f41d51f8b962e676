/* Writing a recording's entries to its file. Error messages do not name the file; the caller adds
 * that. */
#ifndef STATE_REPLAY_WRITER_H
#define STATE_REPLAY_WRITER_H

#include "format.h"

typedef struct Writer Writer;

/* Entries may be added before writer_open(); they wait in memory until then. */
Writer *writer_new(void);
void writer_free(Writer *writer);
bool writer_open(Writer *writer, const char *path, GError **error);

/* Add an entry. `head.length` is the size of all its data. If `length` is smaller, the caller must
 * supply the rest with writer_append(). */
void writer_add(Writer *writer, EntryHead head, const char *name, const void *data, size_t length);
void writer_append(Writer *writer, const void *data, size_t length);

/* Pass the entries to the writing thread, without waiting for it. Returns false if an earlier write
 * has failed; nothing more is written after that. */
bool writer_flush(Writer *writer, GError **error);

/* Wait until everything is written. Call writer_flush() afterwards to learn whether that
 * succeeded. */
void writer_close(Writer *writer);

#endif
