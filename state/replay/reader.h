/* Reading a recording's entries, which are not to be trusted. Errors do not name the file. */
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

/* The next entry, valid until the reader moves. NULL where the file ends or is damaged. */
const Entry *reader_peek(const Reader *reader);
void reader_advance(Reader *reader);

/* Why there is no next entry; NULL if the file merely ends. */
const GError *reader_damage(const Reader *reader);

ReaderPosition reader_tell(const Reader *reader);
void reader_seek(Reader *reader, ReaderPosition mark);

#endif
