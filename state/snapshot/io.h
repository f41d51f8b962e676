/* Access to the part of a snapshot file that holds the records. Offsets count from the end of the
 * header. On failure these functions return false and set errno. ESTALE means that the file is
 * shorter than it was when it was opened. */
#ifndef STATE_SNAPSHOT_IO_H
#define STATE_SNAPSHOT_IO_H

#include "file.h"

bool records_read(int fd, uint64_t offset, void *data, size_t length);
bool records_write(int fd, uint64_t offset, const void *data, size_t length);

/* Compute the CRC-32 of the first `size` bytes. Unless `running_checksums` is NULL, its element N
 * receives the CRC-32 of chunks 0 to N (see SNAPSHOT_CHUNK_SIZE). */
bool records_checksum(int fd, uint64_t size, uint32_t *checksum, uint32_t *running_checksums);

/* Turn the errno of a failed read into an error for the user. Returns false. */
bool records_fail_to_read(GError **error);

#endif
