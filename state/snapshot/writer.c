/* A snapshot is written to a temporary file, which is flushed to disk and then renamed. The rename
 * is atomic, so a crash leaves either the old snapshot or the new one. */
#include "writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io.h"
#include "util/error.h"
#include "util/file-io.h"
#include "util/large-buffer.h"
#include "util/units.h"

/* What saving allocates for zstd and for a few blocks of data. */
#define WORKING_MEMORY ((size_t)2 * MIB)

#define OWN_DESCRIPTORS "/proc/self/fd"

static bool fail_to_write(GError **error)
{
    return fail(error, "cannot write it: %s; nothing was changed, so try another place",
                g_strerror(errno));
}

/* ---- Opening ---- */

static bool begins_with_magic(const char *path)
{
    char start[sizeof(SNAPSHOT_MAGIC)] = "";
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);

    if (fd < 0) {
        return false;
    }
    bool matches =
        read(fd, start, strlen(SNAPSHOT_MAGIC)) > 0 && strcmp(start, SNAPSHOT_MAGIC) == 0;

    close(fd);
    return matches;
}

static int open_folder(const SnapshotWriter *writer, int flags, mode_t mode)
{
    g_autofree char *folder = g_path_get_dirname(writer->target);

    return open(folder, flags | O_CLOEXEC, mode);
}

/* If the file system supports O_TMPFILE, the file has no name until it is complete, so nothing is
 * left behind even if the process is killed. */
static bool create_temporary(SnapshotWriter *writer, mode_t mode)
{
    writer->temporary = g_strdup_printf("%s.%06x", writer->target, g_random_int() >> 8);
    writer->fd =
        access(OWN_DESCRIPTORS, X_OK) == 0 ? open_folder(writer, O_TMPFILE | O_RDWR, mode) : -1;
    if (writer->fd < 0) {
        writer->fd = open(writer->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        writer->has_temporary_name = writer->fd >= 0;
    }
    return writer->fd >= 0;
}

SnapshotWriter *snapshot_writer_open(const char *path, GError **error)
{
    struct stat status = {.st_mode = 0666};

    if (stat(path, &status) == 0 &&
        (!S_ISREG(status.st_mode) || (status.st_size > 0 && !begins_with_magic(path)))) {
        fail(error, "it exists and is not a snapshot; choose another name, or remove it");
        return NULL;
    }
    if (!memory_check(WORKING_MEMORY, error)) {
        return NULL;
    }
    g_autofree char *resolved = realpath(path, NULL); /* replace a symlink's target, not the link */
    g_autoptr(SnapshotWriter) writer = g_new0(SnapshotWriter, 1);

    writer->pending = g_string_new(NULL);
    writer->target = g_strdup(resolved ? resolved : path);
    return create_temporary(writer, status.st_mode & 0666) || fail_to_write(error)
               ? g_steal_pointer(&writer)
               : NULL;
}

/* ---- Records ---- */

static void write_at(SnapshotWriter *writer, uint64_t offset, const void *data, size_t length)
{
    if (!writer->error && !records_write(writer->fd, offset, data, length)) {
        fail_to_write(&writer->error);
    }
}

static void write_pending(SnapshotWriter *writer)
{
    write_at(writer, writer->written, writer->pending->str, writer->pending->len);
    writer->written += writer->pending->len;
    g_string_truncate(writer->pending, 0);
}

void snapshot_writer_append(SnapshotWriter *writer, const void *data, size_t length)
{
    write_pending(writer);
    write_at(writer, writer->written, data, length);
    writer->written += length;
}

uint64_t snapshot_writer_begin(SnapshotWriter *writer, const char *name, uint32_t width)
{
    return writer->written + record_begin(writer->pending, name, width);
}

/* Fill in the record's size, which is stored just before its content. */
void snapshot_writer_end(SnapshotWriter *writer, uint64_t content_start)
{
    write_pending(writer);
    uint64_t size = GUINT64_TO_LE(writer->written - content_start);

    write_at(writer, content_start - sizeof(size), &size, sizeof(size));
}

/* ---- Closing ---- */

/* Each record's size was filled in after its content had been written, so the checksum could not be
 * computed on the way. It is computed by reading the file back. */
static bool write_header(const SnapshotWriter *writer)
{
    uint32_t checksum = 0;

    if (!records_checksum(writer->fd, writer->written, &checksum, NULL)) {
        return false;
    }
    SnapshotHeader header = {.version = GUINT32_TO_LE(SNAPSHOT_VERSION),
                             .checksum = GUINT32_TO_LE(checksum),
                             .size = GUINT64_TO_LE(writer->written)};

    memcpy(header.magic, SNAPSHOT_MAGIC, sizeof(header.magic));
    return file_write_at(writer->fd, 0, &header, sizeof(header));
}

/* linkat() cannot replace an existing file, so a nameless file first gets the temporary name. */
static bool move_into_place(SnapshotWriter *writer)
{
    g_autofree char *nameless = g_strdup_printf(OWN_DESCRIPTORS "/%d", writer->fd);

    if (!writer->has_temporary_name &&
        linkat(AT_FDCWD, nameless, AT_FDCWD, writer->temporary, AT_SYMLINK_FOLLOW) != 0) {
        return false;
    }
    writer->has_temporary_name = rename(writer->temporary, writer->target) != 0;
    return !writer->has_temporary_name;
}

/* Flushing the folder makes the new name survive a power cut. Errors are ignored, because not every
 * file system supports this. */
static void flush_folder(const SnapshotWriter *writer)
{
    int fd = open_folder(writer, O_RDONLY, 0);

    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

bool snapshot_writer_commit(SnapshotWriter *writer, GError **error)
{
    write_pending(writer);
    if (writer->error) {
        g_propagate_error(error, g_steal_pointer(&writer->error));
        return false;
    }
    if (!write_header(writer) || fsync(writer->fd) != 0 || !move_into_place(writer)) {
        return fail_to_write(error);
    }
    flush_folder(writer);
    return true;
}

void snapshot_writer_free(SnapshotWriter *writer)
{
    if (writer->has_temporary_name) {
        unlink(writer->temporary);
    }
    if (writer->fd >= 0) {
        close(writer->fd);
    }
    g_string_free(writer->pending, true);
    g_clear_error(&writer->error);
    g_free(writer->target);
    g_free(writer->temporary);
    g_free(writer);
}
