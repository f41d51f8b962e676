/* A snapshot's metadata is an in-memory copy of all its records, except for the compressed data,
 * which may be larger than the host's memory.
 *
 * That data is in the records named "frames" (see packed.h). In the metadata, each of those holds
 * just two numbers: the offset and the size of its real content in the file. */
#ifndef STATE_SNAPSHOT_METADATA_H
#define STATE_SNAPSHOT_METADATA_H

#include "state/snapshot/record.h"

/* The indices of those two numbers. */
#define METADATA_FRAMES_OFFSET 0
#define METADATA_FRAMES_SIZE   1

/* `size` is the total size of the file's records. The result has passed record_is_well_formed(); it
 * is NULL on failure. */
GBytes *metadata_read(int fd, uint64_t size, GError **error);

#endif
