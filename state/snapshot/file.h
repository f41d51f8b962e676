/* Reading a snapshot file, which is a header followed by records (see record.h).
 *
 * Only the small records are loaded into memory (see metadata.h). The compressed data is read when
 * it is needed, so the file stays open for as long as it is in use. */
#ifndef STATE_SNAPSHOT_FILE_H
#define STATE_SNAPSHOT_FILE_H

#include "state/snapshot/record.h"
#include "util/units.h"

#define SNAPSHOT_MAGIC   "EMUSNAP\n"
#define SNAPSHOT_VERSION 1

/* The numbers are little-endian. Every version of the format begins with `magic` and `version`. */
typedef struct SnapshotHeader {
    char magic[sizeof(SNAPSHOT_MAGIC) - 1];
    uint32_t version;
    uint32_t checksum; /* the CRC-32 of the records */
    uint64_t size;     /* of the records, in bytes */
} SnapshotHeader;

/* Reference-counted, because a drive's image may still read from the file after the load. */
typedef struct SnapshotFile SnapshotFile;

/* Open the file, and check its header and checksum. Returns NULL on failure. */
SnapshotFile *snapshot_file_open(const char *path, GError **error);
SnapshotFile *snapshot_file_ref(SnapshotFile *file);
void snapshot_file_unref(SnapshotFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SnapshotFile, snapshot_file_unref)

/* Call this if the file will be read long after it was opened. If the host allows it, the old
 * contents then stay readable when another program overwrites the file (see lease.h). */
void snapshot_file_preserve(SnapshotFile *file);

/* The file's records without the compressed data (see metadata.h), as bytes and as a group. Both
 * belong to the file. */
GBytes *snapshot_file_metadata(const SnapshotFile *file);
Record snapshot_file_root(const SnapshotFile *file);

/* The file is read and verified in whole chunks, so the buffer for a read of `length` bytes needs
 * room for a partial chunk at each end. */
#define SNAPSHOT_CHUNK_SIZE          ((size_t)32 * KIB)
#define SNAPSHOT_BUFFER_SIZE(length) ((length) + 2 * SNAPSHOT_CHUNK_SIZE)

/* Read `length` bytes of the records into `buffer`, whose size is SNAPSHOT_BUFFER_SIZE(length), and
 * return where in the buffer they start. On failure this returns NULL and sets errno; ESTALE means
 * that the file has been overwritten since it was opened. May be called from any thread. */
const uint8_t *snapshot_file_read(const SnapshotFile *file, uint64_t offset, size_t length,
                                  uint8_t *buffer);

#endif
