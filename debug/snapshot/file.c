/* Writing and reading a snapshot's file as a whole. */
#include "file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/error.h"
#include "host/large-buffer.h"

#define MAGIC          "EMUSNAP\n"
#define FORMAT_VERSION 1

/* Little-endian. Every version begins with the first two. */
typedef struct Header {
    char magic[8];
    uint32_t version;
    uint32_t checksum; /* the CRC-32 of the records */
    uint64_t size;     /* of the records */
} Header;

/* ---- Writing ---- */

GString *snapshot_file_begin(void)
{
    return g_string_set_size(g_string_new(NULL), sizeof(Header));
}

/* O_NONBLOCK, so that naming a pipe gives an error and not a wait. */
static int open_to_read(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
}

static bool begins_with_magic(const char *path)
{
    char start[sizeof(MAGIC)] = "";
    int file = open_to_read(path);

    if (file < 0) {
        return false;
    }
    bool matches = read(file, start, strlen(MAGIC)) > 0 && strcmp(start, MAGIC) == 0;

    close(file);
    return matches;
}

static void fill_in_header(GString *contents)
{
    size_t size = contents->len - sizeof(Header);
    Header header = {.version = GUINT32_TO_LE(FORMAT_VERSION),
                     .checksum =
                         GUINT32_TO_LE(libdeflate_crc32(0, contents->str + sizeof(Header), size)),
                     .size = GUINT64_TO_LE(size)};

    memcpy(header.magic, MAGIC, sizeof(header.magic));
    memcpy(contents->str, &header, sizeof(header));
}

bool snapshot_file_write(const char *path, GString *contents, GError **error)
{
    g_autofree char *target = realpath(path, NULL); /* a link stays one */
    g_autoptr(GError) cause = NULL;
    struct stat status = {.st_mode = 0666};

    if (stat(path, &status) == 0 &&
        (!S_ISREG(status.st_mode) || (status.st_size > 0 && !begins_with_magic(path)))) {
        return fail(error, "it exists and is not a snapshot; choose another name, or remove it");
    }
    fill_in_header(contents);
    return g_file_set_contents_full(target ? target : path, contents->str, (gssize)contents->len,
                                    G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_DURABLE,
                                    (int)(status.st_mode & 0666), &cause) ||
           fail(error, "cannot write it: %s; nothing was changed, so try another place",
                strrchr(cause->message, ':') ? strrchr(cause->message, ':') + 2 : cause->message);
}

/* ---- Reading ---- */

static bool read_exactly(int file, void *data, size_t size, GError **error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = TEMP_FAILURE_RETRY(read(file, (uint8_t *)data + done, size - done));

        if (count <= 0) {
            return fail(error, "cannot read it: %s", count ? g_strerror(errno) : "it has shrunk");
        }
        done += (size_t)count;
    }
    return true;
}

static bool check_header(const Header *header, uint64_t file_size, GError **error)
{
    uint32_t version = GUINT32_FROM_LE(header->version);
    uint64_t size = GUINT64_FROM_LE(header->size);

    if (file_size == 0 || memcmp(header->magic, MAGIC, MIN(file_size, strlen(MAGIC))) != 0) {
        return fail(error, "it is not a snapshot of emu-arm; the monitor's savevm makes one");
    }
    if (file_size < sizeof(*header)) {
        return fail(error, "it is truncated within its header; copy it again");
    }
    if (version > FORMAT_VERSION) {
        return fail(error, "it has format version %u, and this emu-arm reads up to %d; upgrade it",
                    version, FORMAT_VERSION);
    }
    if (version == 0 || size > SNAPSHOT_LARGEST || file_size > sizeof(*header) + size) {
        return fail(error, "it is corrupt: its header does not match it; copy it again");
    }
    return file_size == sizeof(*header) + size ||
           fail(error, "it is truncated: %" PRIu64 " of %" PRIu64 " bytes; copy it again",
                file_size, sizeof(*header) + size);
}

/* A copy and not a mapping, because it stays in use and the user may overwrite the file. */
static GBytes *read_records(int file, const Header *header, GError **error)
{
    size_t size = GUINT64_FROM_LE(header->size);
    uint8_t *data = NULL;
    g_autoptr(GBytes) records = large_buffer_new(size, &data, error);

    if (!records || !read_exactly(file, data, size, error)) {
        return NULL;
    }
    if (libdeflate_crc32(0, data, size) != GUINT32_FROM_LE(header->checksum)) {
        fail(error, "it is corrupt: its checksum is wrong; copy it again");
        return NULL;
    }
    return g_steal_pointer(&records);
}

static GBytes *read_open_file(int file, GError **error)
{
    Header header = {0};
    struct stat status;

    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) {
        fail(error, "it is not a regular file");
        return NULL;
    }
    uint64_t file_size = (uint64_t)status.st_size;

    return read_exactly(file, &header, MIN(file_size, sizeof(header)), error) &&
                   check_header(&header, file_size, error)
               ? read_records(file, &header, error)
               : NULL;
}

GBytes *snapshot_file_read(const char *path, GError **error)
{
    int file = open_to_read(path);

    if (file < 0) {
        fail(error, "cannot open it: %s", g_strerror(errno));
        return NULL;
    }
    GBytes *records = read_open_file(file, error);

    close(file);
    return records;
}
