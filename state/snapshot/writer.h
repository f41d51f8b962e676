/* Writing a snapshot's file as its records are made. An earlier snapshot of that name stays whole
 * until the new one is, and no other file is replaced. */
#ifndef STATE_SNAPSHOT_WRITER_H
#define STATE_SNAPSHOT_WRITER_H

#include "record.h"

typedef struct SnapshotWriter {
    GString *pending; /* small records are appended here, whole */
    GError *error;    /* the first, after which nothing more is written */

    /* Private. */
    int fd;
    uint64_t written;
    char *target;
    char *temporary;
    bool has_temporary_name;
} SnapshotWriter;

SnapshotWriter *snapshot_writer_open(const char *path, GError **error);

/* Without a commit that has succeeded, freeing leaves no file behind. */
bool snapshot_writer_commit(SnapshotWriter *writer, GError **error);
void snapshot_writer_free(SnapshotWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SnapshotWriter, snapshot_writer_free)

/* Like record_begin() and record_end(), for a record that may be too large for memory. */
uint64_t snapshot_writer_begin(SnapshotWriter *writer, const char *name, uint32_t width);
void snapshot_writer_end(SnapshotWriter *writer, uint64_t begun);
void snapshot_writer_append(SnapshotWriter *writer, const void *data, size_t length);

#endif
