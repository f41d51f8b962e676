/* Writing a snapshot file, one record after another. An older snapshot of the same name stays
 * intact until the new one is complete. A file that is not a snapshot is never replaced. */
#ifndef STATE_SNAPSHOT_WRITER_H
#define STATE_SNAPSHOT_WRITER_H

#include "state/snapshot/record.h"

typedef struct SnapshotWriter {
    GString *pending; /* not yet in the file; append small, complete records here */
    GError *error;    /* the first error; nothing more is written after it */

    /* Private. */
    int fd;
    uint64_t written;        /* how many bytes of records are in the file */
    char *target;            /* the snapshot's final path */
    char *temporary;         /* the path from which it is renamed to `target` */
    bool has_temporary_name; /* a file exists at `temporary` */
} SnapshotWriter;

SnapshotWriter *snapshot_writer_open(const char *path, GError **error);

/* Committing gives the file its final name, or reports `writer->error`. Freeing a writer that has
 * not been committed removes the temporary file. */
bool snapshot_writer_commit(SnapshotWriter *writer, GError **error);
void snapshot_writer_free(SnapshotWriter *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SnapshotWriter, snapshot_writer_free)

/* Like record_begin() and record_end(), for a record that may be too large for memory.
 * snapshot_writer_append() writes its content straight to the file. */
uint64_t snapshot_writer_begin(SnapshotWriter *writer, const char *name, uint32_t width);
void snapshot_writer_end(SnapshotWriter *writer, uint64_t content_start);
void snapshot_writer_append(SnapshotWriter *writer, const void *data, size_t length);

#endif
