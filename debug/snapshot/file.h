/* A snapshot's file: a header with the version and the checksum, and then the records. */
#ifndef DEBUG_SNAPSHOT_FILE_H
#define DEBUG_SNAPSHOT_FILE_H

#include "record.h"

/* It is made and used in memory. */
#define SNAPSHOT_LARGEST_GIB 4
#define SNAPSHOT_LARGEST     ((uint64_t)SNAPSHOT_LARGEST_GIB << 30)

/* A buffer with room for the header, to which the records are appended. */
GString *snapshot_file_begin(void);

/* An earlier snapshot of that name stays whole until the new one is. No other file is replaced. */
bool snapshot_file_write(const char *path, GString *contents, GError **error);

/* The records, with the right checksum. */
GBytes *snapshot_file_read(const char *path, GError **error);

#endif
