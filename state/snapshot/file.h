/* A snapshot's file: a header with the version and the checksum, and then the records. It stays
 * open while it is in use, because its frames are read only when they are needed. */
#ifndef STATE_SNAPSHOT_FILE_H
#define STATE_SNAPSHOT_FILE_H

#include "record.h"

#define SNAPSHOT_MAGIC   "EMUSNAP\n"
#define SNAPSHOT_VERSION 1

/* Little-endian. Every version begins with the first two. */
typedef struct SnapshotHeader {
    char magic[sizeof(SNAPSHOT_MAGIC) - 1];
    uint32_t version;
    uint32_t checksum; /* the CRC-32 of the records */
    uint64_t size;     /* of the records */
} SnapshotHeader;

typedef struct SnapshotFile SnapshotFile;

/* This checks the header and the checksum. */
SnapshotFile *snapshot_file_open(const char *path, GError **error);
SnapshotFile *snapshot_file_ref(SnapshotFile *file);
void snapshot_file_unref(SnapshotFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SnapshotFile, snapshot_file_unref)

/* For a file that stays in use: keep its contents, if possible, when it is overwritten. */
void snapshot_file_guard(SnapshotFile *file);

/* The records as outline.h describes them. */
GBytes *snapshot_file_outline(const SnapshotFile *file);
Record snapshot_file_root(const SnapshotFile *file);

/* The file is read and checked in whole pieces, so a read needs more room than it asks for. */
#define SNAPSHOT_PIECE_SIZE       ((size_t)32 << 10)
#define SNAPSHOT_ROOM_FOR(length) ((length) + 2 * SNAPSHOT_PIECE_SIZE)

/* Returns where in `room` the bytes are. On failure it returns NULL and sets errno, to ESTALE if
 * the file has been overwritten since it was opened. Any thread may call this. */
const uint8_t *snapshot_file_read(const SnapshotFile *file, uint64_t offset, size_t length,
                                  uint8_t *room);

#endif
