/* Reading, writing and checksumming the records in a snapshot file. */
#include "io.h"

#include <errno.h>

#include "util/crc32.h"
#include "util/error.h"
#include "util/file-io.h"

/* Small enough that the bytes are still in the host's cache when their CRC is computed. */
#define CHECKSUM_BUFFER_SIZE (4 * SNAPSHOT_CHUNK_SIZE)

bool records_read(int fd, uint64_t offset, void *data, size_t length)
{
    ssize_t count = file_read_at(fd, sizeof(SnapshotHeader) + offset, data, length);

    if (count >= 0 && (size_t)count < length) {
        errno = ESTALE;
        return false;
    }
    return count >= 0;
}

bool records_write(int fd, uint64_t offset, const void *data, size_t length)
{
    return file_write_at(fd, sizeof(SnapshotHeader) + offset, data, length);
}

bool records_checksum(int fd, uint64_t size, uint32_t *checksum, uint32_t *running_checksums)
{
    g_autofree uint8_t *buffer = g_malloc(CHECKSUM_BUFFER_SIZE);

    *checksum = 0;
    for (uint64_t offset = 0; offset < size; offset += CHECKSUM_BUFFER_SIZE) {
        size_t length = MIN(CHECKSUM_BUFFER_SIZE, size - offset);

        if (!records_read(fd, offset, buffer, length)) {
            return false;
        }
        for (size_t at = 0; at < length; at += SNAPSHOT_CHUNK_SIZE) {
            *checksum =
                crc32_continue(*checksum, buffer + at, MIN(SNAPSHOT_CHUNK_SIZE, length - at));
            if (running_checksums) {
                *running_checksums++ = *checksum;
            }
        }
    }
    return true;
}

bool records_fail_to_read(GError **error)
{
    return errno == ESTALE ? fail(error, "it has changed while it was being read; try again")
                           : fail(error, "cannot read it: %s", g_strerror(errno));
}
