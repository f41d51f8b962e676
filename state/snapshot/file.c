/* Opening a snapshot file and reading from it. Another program may overwrite the file at any time,
 * so every read is verified against checksums that were computed when it was opened. */
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io.h"
#include "lease.h"
#include "metadata.h"
#include "util/crc32.h"
#include "util/error.h"
#include "util/large-buffer.h"

struct SnapshotFile {
    int fd;
    char *path;
    Lease *lease;
    uint64_t size; /* of the records, in bytes */
    GBytes *metadata;
    uint32_t *checksums; /* element N is the CRC-32 of the first N chunks */
};

static bool check_header(const SnapshotHeader *header, uint64_t file_size, GError **error)
{
    uint32_t version = GUINT32_FROM_LE(header->version);
    uint64_t size = GUINT64_FROM_LE(header->size);

    if (file_size == 0 ||
        memcmp(header->magic, SNAPSHOT_MAGIC, MIN(file_size, strlen(SNAPSHOT_MAGIC))) != 0) {
        return fail(error, "it is not a snapshot of emu-arm; the monitor's savevm makes one");
    }
    if (file_size < sizeof(*header)) {
        return fail(error, "it is truncated within its header; copy it again");
    }
    if (version > SNAPSHOT_VERSION) {
        return fail(error, "it has format version %u, and this emu-arm reads up to %d; upgrade it",
                    version, SNAPSHOT_VERSION);
    }
    if (version == 0 || size > INT64_MAX || file_size > sizeof(*header) + size) {
        return fail(error, "it is corrupt: its header does not match it; copy it again");
    }
    return file_size == sizeof(*header) + size ||
           fail(error, "it is truncated: %" PRIu64 " of %" PRIu64 " bytes; copy it again",
                file_size, sizeof(*header) + size);
}

static bool read_header(int fd, SnapshotHeader *header, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return fail(error, "it is not a regular file; name one that the monitor's savevm has made");
    }
    if (pread(fd, header, sizeof(*header), 0) < 0) {
        return records_fail_to_read(error);
    }
    return check_header(header, (uint64_t)status.st_size, error);
}

static bool check_records(SnapshotFile *file, const SnapshotHeader *header, GError **error)
{
    size_t count = file->size / SNAPSHOT_CHUNK_SIZE + 2;
    uint32_t checksum = 0;

    if (!memory_check(count * sizeof(uint32_t), error)) {
        return false;
    }
    file->checksums = g_new0(uint32_t, count);
    if (!records_checksum(file->fd, file->size, &checksum, file->checksums + 1)) {
        return records_fail_to_read(error);
    }
    return checksum == GUINT32_FROM_LE(header->checksum) ||
           fail(error, "it is corrupt: its checksum is wrong; copy it again");
}

SnapshotFile *snapshot_file_open(const char *path, GError **error)
{
    g_autoptr(SnapshotFile) file = g_rc_box_new0(SnapshotFile);
    SnapshotHeader header = {0};

    file->path = g_strdup(path);
    /* Without O_NONBLOCK, opening a named pipe would block instead of leading to an error. */
    file->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    if (file->fd < 0) {
        fail(error, "cannot open it: %s", g_strerror(errno));
        return NULL;
    }
    if (!read_header(file->fd, &header, error)) {
        return NULL;
    }
    /* The metadata is parsed before the checksum is computed, so that a huge malformed file is
     * refused without being read in full. */
    file->size = GUINT64_FROM_LE(header.size);
    file->metadata = metadata_read(file->fd, file->size, error);
    return file->metadata && check_records(file, &header, error) ? g_steal_pointer(&file) : NULL;
}

SnapshotFile *snapshot_file_ref(SnapshotFile *file)
{
    return g_rc_box_acquire(file);
}

static void clear_file(void *opaque)
{
    SnapshotFile *file = opaque;

    g_clear_pointer(&file->lease, lease_free);
    if (file->fd >= 0) {
        close(file->fd);
    }
    g_bytes_unref(file->metadata);
    g_free(file->checksums);
    g_free(file->path);
}

void snapshot_file_unref(SnapshotFile *file)
{
    g_rc_box_release_full(file, clear_file);
}

void snapshot_file_preserve(SnapshotFile *file)
{
    if (!file->lease) {
        file->lease = lease_take(file->fd, file->path);
    }
}

GBytes *snapshot_file_metadata(const SnapshotFile *file)
{
    return file->metadata;
}

Record snapshot_file_root(const SnapshotFile *file)
{
    return record_root(file->metadata);
}

const uint8_t *snapshot_file_read(const SnapshotFile *file, uint64_t offset, size_t length,
                                  uint8_t *buffer)
{
    uint64_t first_chunk = offset / SNAPSHOT_CHUNK_SIZE;
    uint64_t end_chunk = (offset + length + SNAPSHOT_CHUNK_SIZE - 1) / SNAPSHOT_CHUNK_SIZE;
    uint64_t start = first_chunk * SNAPSHOT_CHUNK_SIZE;
    size_t span = MIN(end_chunk * SNAPSHOT_CHUNK_SIZE, file->size) - start;

    if (!records_read(file->fd, start, buffer, span)) {
        return NULL;
    }
    /* Continuing the CRC of the earlier chunks over these chunks must give the stored result. */
    if (crc32_continue(file->checksums[first_chunk], buffer, span) != file->checksums[end_chunk]) {
        errno = ESTALE;
        return NULL;
    }
    return buffer + (offset - start);
}
