/* Entries are collected into blocks. A background thread compresses the blocks and appends them to
 * the file, so that the guest waits neither for zstd nor for the disk. */
#include "writer.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "util/crc32.h"
#include "util/error.h"
#include "util/file-io.h"
#include "util/units.h"

/* A block is closed once it has this many bytes. Blocks are kept small because a replay unpacks one
 * at every seek. */
#define BLOCK_TARGET (256 * KIB)

/* If this many blocks are waiting to be written, the guest has to wait for the thread after all. */
#define MAX_BUFFERS 64

#define COMPRESSION_LEVEL 1

G_STATIC_ASSERT(ZSTD_COMPRESSBOUND(BLOCK_TARGET + 2 * REPLAY_MAX_ANSWER) < MAX_BLOCK_SIZE);

struct Writer {
    GString *entries; /* the block that is being filled */
    uint32_t buffer_count;
    GThread *thread; /* while the file is open */

    /* Shared with the thread, which exits when it receives an empty block. */
    int file;
    uint64_t file_size;
    GAsyncQueue *full, *empty; /* of GString: blocks to write, and buffers to reuse */
    atomic_int failure;        /* an errno */
};

/* ---- The thread ---- */

static void append_to_file(Writer *writer, const void *data, size_t size)
{
    if (!writer->failure && !file_write_at(writer->file, writer->file_size, data, size)) {
        writer->failure = errno;
    }
    writer->file_size += size;
}

static void write_block(Writer *writer, ZSTD_CCtx *context, const GString *entries, uint8_t *buffer)
{
    uint8_t *packed = buffer + sizeof(BlockHead);
    size_t size = ZSTD_compressCCtx(context, packed, MAX_BLOCK_SIZE, entries->str, entries->len,
                                    COMPRESSION_LEVEL);

    if (ZSTD_isError(size)) {
        writer->failure = ENOMEM;
        return;
    }
    BlockHead head = {(uint32_t)size, (uint32_t)entries->len, crc32_of(packed, size), 0};

    head.head_crc = crc32_of(&head, offsetof(BlockHead, head_crc));
    memcpy(buffer, &head, sizeof head);
    append_to_file(writer, buffer, sizeof head + size);
}

static void *write_blocks(void *opaque)
{
    Writer *writer = opaque;
    ZSTD_CCtx *context = ZSTD_createCCtx();
    g_autofree uint8_t *buffer = g_malloc(sizeof(BlockHead) + MAX_BLOCK_SIZE);
    bool is_last = false;

    while (!is_last) {
        GString *entries = g_async_queue_pop(writer->full);

        is_last = entries->len == 0;
        if (!is_last) {
            write_block(writer, context, entries, buffer);
        }
        g_async_queue_push(writer->empty, g_string_truncate(entries, 0));
    }
    ZSTD_freeCCtx(context);
    return NULL;
}

/* The thread starts with all signals blocked, so that they are delivered to the main thread. */
static GThread *start_thread(Writer *writer, GError **error)
{
    sigset_t all;
    sigset_t before;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    GThread *thread = g_thread_try_new("recording", write_blocks, writer, error);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return thread;
}

/* ---- Entries ---- */

static void submit_block(Writer *writer)
{
    g_async_queue_push(writer->full, writer->entries);
    writer->entries = writer->thread && writer->buffer_count >= MAX_BUFFERS
                          ? g_async_queue_pop(writer->empty)
                          : g_async_queue_try_pop(writer->empty);
    if (!writer->entries) {
        writer->entries = g_string_new(NULL);
        writer->buffer_count++;
    }
}

void writer_add(Writer *writer, EntryHead head, const char *name, const void *data, size_t length)
{
    if (writer->entries->len >= BLOCK_TARGET) {
        submit_block(writer);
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
    if (writer->entries->len > 0) {
        submit_block(writer);
    }
    return !writer->failure || fail(error, "cannot write to it: %s", g_strerror(writer->failure));
}

/* ---- The file ---- */

/* Only an empty file or an older recording may be replaced, so that a mistyped command cannot
 * destroy a kernel or an image. */
static bool may_replace(int file, GError **error)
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
    return status.st_size == 0 ||
           (pread(file, magic, sizeof magic, 0) == sizeof magic &&
            memcmp(magic, RECORDING_MAGIC, sizeof magic) == 0) ||
           fail(error, "it exists and is no recording; remove it or choose another name");
}

/* An older recording is truncated to the head's size and not to zero. After a truncation to zero,
 * ext4 starts writing the file to disk in close(), which would slow down the exit. */
static bool write_head(Writer *writer, GError **error)
{
    RecordingHead head = {.version = RECORDING_VERSION};

    memcpy(head.magic, RECORDING_MAGIC, sizeof head.magic);
    append_to_file(writer, &head, sizeof head);
    if (!writer->failure && ftruncate(writer->file, sizeof head) != 0) {
        writer->failure = errno;
    }
    return writer_flush(writer, error);
}

bool writer_open(Writer *writer, const char *path, GError **error)
{
    writer->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY | O_NONBLOCK, 0666);
    if (writer->file < 0) {
        return fail(error, "cannot create it: %s", g_strerror(errno));
    }
    if (may_replace(writer->file, error) && write_head(writer, error)) {
        writer->thread = start_thread(writer, error);
    }
    if (!writer->thread) {
        close(writer->file);
    }
    return writer->thread != NULL;
}

void writer_close(Writer *writer)
{
    if (!writer->thread) {
        return;
    }
    writer_flush(writer, NULL);
    submit_block(writer);
    g_thread_join(g_steal_pointer(&writer->thread));
    if (close(writer->file) != 0 && !writer->failure) {
        writer->failure = errno;
    }
}

static void free_buffer(void *buffer)
{
    g_string_free(buffer, true);
}

Writer *writer_new(void)
{
    Writer *writer = g_new0(Writer, 1);

    writer->entries = g_string_new(NULL);
    writer->full = g_async_queue_new_full(free_buffer);
    writer->empty = g_async_queue_new_full(free_buffer);
    return writer;
}

void writer_free(Writer *writer)
{
    writer_close(writer);
    free_buffer(writer->entries);
    g_async_queue_unref(writer->full);
    g_async_queue_unref(writer->empty);
    g_free(writer);
}
