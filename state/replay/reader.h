/* Reading a recording's entries in order. The file is untrusted input. Error messages do not name
 * the file; the caller adds that. */
#ifndef STATE_REPLAY_READER_H
#define STATE_REPLAY_READER_H

#include "format.h"

typedef struct Reader Reader;

typedef struct ReaderPosition {
    uint64_t block_offset; /* in the file */
    uint32_t entry_offset; /* in the unpacked block */
} ReaderPosition;

Reader *reader_open(const char *path, GError **error);
void reader_close(Reader *reader);

/* The next entry, or NULL if the file ends or is damaged here. It stays valid until
 * reader_advance() or reader_seek(). */
const Entry *reader_peek(const Reader *reader);
void reader_advance(Reader *reader);

/* If reader_peek() has returned NULL: the error, or NULL if the file simply ends. */
const GError *reader_damage(const Reader *reader);

ReaderPosition reader_tell(const Reader *reader);
void reader_seek(Reader *reader, ReaderPosition position);

#endif
