/* Transfers to and from a snapshot's records. Offsets count from the end of the header. On failure
 * these set errno; a file that ends too early gives ESTALE. */
#ifndef STATE_SNAPSHOT_IO_H
#define STATE_SNAPSHOT_IO_H

#include "file.h"

bool records_read(int fd, uint64_t offset, void *data, size_t length);
bool records_write(int fd, uint64_t offset, const void *data, size_t length);

/* Unless `so_far` is NULL, it gets the checksum up to the end of each piece. */
bool records_checksum(int fd, uint64_t size, uint32_t *checksum, uint32_t *so_far);

/* The error for a read that has set errno. Returns false. */
bool records_fail_to_read(GError **error);

#endif
