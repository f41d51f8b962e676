/* Packing entries into blocks, and appending those to the file. */
#include "writer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "host/error.h"

/* Small enough to stay in the host's cache, and for a replay to unpack at each seek. */
#define BLOCK_TARGET (256u << 10)

/* The guest waits meanwhile, so speed counts more than size. */
#define COMPRESSION_LEVEL (-1)

G_STATIC_ASSERT(ZSTD_COMPRESSBOUND(BLOCK_TARGET + 2 * REPLAY_MAX_ANSWER) < MAX_BLOCK_SIZE);

struct Writer {
    int file;    /* -1 until it is opened */
    int failure; /* an errno */
    ZSTD_CCtx *packer;
    GString *entries;
    GString *unwritten;
};

Writer *writer_new(void)
{
    const RecordingHead head = {RECORDING_MAGIC, RECORDING_VERSION};
    Writer *writer = g_new(Writer, 1);

    *writer = (Writer){.file = -1,
                       .packer = ZSTD_createCCtx(),
                       .entries = g_string_new(NULL),
                       .unwritten = g_string_new_len((const char *)&head, sizeof head)};
    return writer;
}

void writer_free(Writer *writer)
{
    if (writer->file >= 0) {
        close(writer->file);
    }
    ZSTD_freeCCtx(writer->packer);
    g_string_free(writer->entries, true);
    g_string_free(writer->unwritten, true);
    g_free(writer);
}

/* A slip of the hand must not cost the user a kernel or an image. */
static bool empty_file(int file, GError **error)
{
    char magic[sizeof RECORDING_MAGIC - 1];
    struct stat status;

    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) {
        return fail(error, "it is not a plain file; name one");
    }
    if (fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0 &&
        (errno == EAGAIN || errno == EACCES)) {
        return fail(error, "another emulator is using it; choose another name");
    }
    if (status.st_size > 0 && (pread(file, magic, sizeof magic, 0) != sizeof magic ||
                               memcmp(magic, RECORDING_MAGIC, sizeof magic) != 0)) {
        return fail(error, "it exists and is no recording; remove it or choose another name");
    }
    return ftruncate(file, 0) == 0 || fail(error, "cannot empty it: %s", g_strerror(errno));
}

bool writer_open(Writer *writer, const char *path, GError **error)
{
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0666);

    if (file < 0) {
        return fail(error, "cannot create it: %s", g_strerror(errno));
    }
    if (!empty_file(file, error)) {
        close(file);
        return false;
    }
    writer->file = file;
    return writer_flush(writer, error);
}

static void pack_block(Writer *writer)
{
    GString *output = writer->unwritten;
    size_t start = output->len;
    size_t room = ZSTD_compressBound(writer->entries->len);
    char *packed = g_string_set_size(output, start + sizeof(BlockHead) + room)->str + start +
                   sizeof(BlockHead);
    size_t size = ZSTD_compressCCtx(writer->packer, packed, room, writer->entries->str,
                                    writer->entries->len, COMPRESSION_LEVEL);

    if (ZSTD_isError(size)) {
        g_error("cannot compress the recording: %s", ZSTD_getErrorName(size));
    }
    BlockHead head = {(uint32_t)size, (uint32_t)writer->entries->len, digest_bytes(packed, size),
                      0};

    head.head_crc = digest_bytes(&head, offsetof(BlockHead, head_crc));
    memcpy(output->str + start, &head, sizeof head);
    g_string_truncate(output, start + sizeof head + size);
    g_string_truncate(writer->entries, 0);
}

static void write_out(Writer *writer)
{
    GString *output = writer->unwritten;

    if (writer->entries->len > 0) {
        pack_block(writer);
    }
    if (writer->file < 0) {
        return;
    }
    for (size_t done = 0; done < output->len && !writer->failure;) {
        ssize_t count =
            TEMP_FAILURE_RETRY(write(writer->file, output->str + done, output->len - done));

        writer->failure = count < 0 ? errno : 0;
        done += (size_t)MAX(count, 0);
    }
    g_string_truncate(output, 0);
}

void writer_add(Writer *writer, EntryHead head, const char *name, const void *data, size_t length)
{
    if (writer->entries->len >= BLOCK_TARGET) {
        write_out(writer);
    }
    head.name_length = (uint8_t)strlen(name);
    writer_append(writer, &head, sizeof head);
    writer_append(writer, name, head.name_length);
    writer_append(writer, data, length);
}

void writer_append(Writer *writer, const void *data, size_t length)
{
    g_string_append_len(writer->entries, data, (gssize)length);
}

bool writer_flush(Writer *writer, GError **error)
{
    write_out(writer);
    return !writer->failure || fail(error, "cannot write to it: %s", g_strerror(writer->failure));
}
