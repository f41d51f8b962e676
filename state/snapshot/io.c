/* Whole transfers to and from a snapshot's records, and their checksum. */
#include "io.h"

#include <errno.h>
#include <libdeflate.h>
#include <unistd.h>

#include "util/error.h"

/* Small enough to stay in the host's cache between reading and summing. */
#define CHECKSUM_BUFFER_SIZE (4 * SNAPSHOT_PIECE_SIZE)

bool records_read(int fd, uint64_t offset, void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        off_t at = (off_t)(sizeof(SnapshotHeader) + offset + done);
        ssize_t count = TEMP_FAILURE_RETRY(pread(fd, (uint8_t *)data + done, length - done, at));

        if (count <= 0) {
            errno = count == 0 ? ESTALE : errno;
            return false;
        }
        done += (size_t)count;
    }
    return true;
}

bool records_write(int fd, uint64_t offset, const void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        off_t at = (off_t)(sizeof(SnapshotHeader) + offset + done);
        ssize_t count =
            TEMP_FAILURE_RETRY(pwrite(fd, (const uint8_t *)data + done, length - done, at));

        if (count < 0) {
            return false;
        }
        done += (size_t)count;
    }
    return true;
}

bool records_checksum(int fd, uint64_t size, uint32_t *checksum, uint32_t *so_far)
{
    g_autofree uint8_t *buffer = g_malloc(CHECKSUM_BUFFER_SIZE);

    *checksum = 0;
    for (uint64_t offset = 0; offset < size; offset += CHECKSUM_BUFFER_SIZE) {
        size_t length = MIN(CHECKSUM_BUFFER_SIZE, size - offset);

        if (!records_read(fd, offset, buffer, length)) {
            return false;
        }
        for (size_t at = 0; at < length; at += SNAPSHOT_PIECE_SIZE) {
            *checksum =
                libdeflate_crc32(*checksum, buffer + at, MIN(SNAPSHOT_PIECE_SIZE, length - at));
            if (so_far) {
                *so_far++ = *checksum;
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
