/* Reading a recording. Only one block at a time is unpacked in memory. */
#include "reader.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include "machine/icount.h"
#include "util/crc32.h"
#include "util/error.h"
#include "util/file-io.h"

struct Reader {
    int file;
    ReaderPosition position; /* of `entry` */
    uint64_t next_block_offset;
    GByteArray *block; /* the current block, unpacked */
    Entry entry;
    bool has_entry;
    GError *damage;
};

/* If the file ends too early, this returns false without setting `damage`: a recording that was cut
 * short can still be played up to that point. */
static bool read_at(Reader *reader, uint64_t offset, void *data, size_t length)
{
    ssize_t count = file_read_at(reader->file, offset, data, length);

    if (count < 0) {
        return fail(&reader->damage, "cannot read it: %s", g_strerror(errno));
    }
    return (size_t)count == length;
}

static bool fail_damaged(Reader *reader)
{
    return fail(&reader->damage, "it is damaged at byte %" PRIu64 "; copy it again",
                reader->position.block_offset);
}

static bool load_block(Reader *reader)
{
    uint64_t offset = reader->position.block_offset;
    BlockHead head;

    if (!read_at(reader, offset, &head, sizeof head)) {
        return false;
    }
    if (head.head_crc != crc32_of(&head, offsetof(BlockHead, head_crc)) ||
        head.packed_size > MAX_BLOCK_SIZE || head.plain_size > MAX_BLOCK_SIZE) {
        return fail_damaged(reader);
    }
    g_autofree uint8_t *packed = g_malloc(head.packed_size);

    if (!read_at(reader, offset + sizeof head, packed, head.packed_size)) {
        return false;
    }
    g_byte_array_set_size(reader->block, head.plain_size);
    reader->next_block_offset = offset + sizeof head + head.packed_size;
    return (head.packed_crc == crc32_of(packed, head.packed_size) &&
            ZSTD_decompress(reader->block->data, head.plain_size, packed, head.packed_size) ==
                head.plain_size) ||
           fail_damaged(reader);
}

static bool parse_entry(Reader *reader)
{
    size_t left = reader->block->len - MIN(reader->position.entry_offset, reader->block->len);
    Entry *entry = &reader->entry;

    if (left < sizeof entry->head) {
        return fail_damaged(reader);
    }
    const uint8_t *start = reader->block->data + reader->position.entry_offset;

    memcpy(&entry->head, start, sizeof entry->head);
    if ((uint64_t)entry->head.name_length + entry->head.length > left - sizeof entry->head ||
        entry->head.time_ns < 0 || entry->head.time_ns > ICOUNT_END_OF_JUMPS_NS) {
        return fail_damaged(reader);
    }
    memcpy(entry->name, start + sizeof entry->head, entry->head.name_length);
    entry->name[entry->head.name_length] = '\0';
    entry->data = start + sizeof entry->head + entry->head.name_length;
    return true;
}

static void skip_entry(Reader *reader)
{
    const EntryHead *head = &reader->entry.head;

    reader->position.entry_offset += sizeof *head + head->name_length + head->length;
}

/* Parse the entry at the current position, going on to the next block and past optional entries as
 * needed. */
static bool find_entry(Reader *reader)
{
    for (;; skip_entry(reader)) {
        if (reader->position.entry_offset == reader->block->len) {
            reader->position = (ReaderPosition){reader->next_block_offset, 0};
            if (!load_block(reader)) {
                return false;
            }
        }
        if (!parse_entry(reader)) {
            return false;
        }
        if (reader->entry.head.type < ENTRY_FIRST_OPTIONAL) {
            return true;
        }
    }
}

void reader_seek(Reader *reader, ReaderPosition position)
{
    g_clear_error(&reader->damage);
    reader->position = position;
    reader->has_entry = load_block(reader) && find_entry(reader);
}

void reader_advance(Reader *reader)
{
    if (reader->has_entry) {
        skip_entry(reader);
        reader->has_entry = find_entry(reader);
    }
}

const Entry *reader_peek(const Reader *reader)
{
    return reader->has_entry ? &reader->entry : NULL;
}

const GError *reader_damage(const Reader *reader)
{
    return reader->damage;
}

ReaderPosition reader_tell(const Reader *reader)
{
    return reader->position;
}

static bool check_file(int file, GError **error)
{
    RecordingHead head;
    struct stat status;

    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode)) {
        return fail(error, "it is not a plain file; name one that -record has made");
    }
    if (fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK}) != 0 &&
        (errno == EAGAIN || errno == EACCES)) {
        return fail(error, "another emulator is still writing it; end that one, or replay a copy");
    }
    if (pread(file, &head, sizeof head, 0) != sizeof head ||
        memcmp(head.magic, RECORDING_MAGIC, sizeof head.magic) != 0) {
        return fail(error, "it is not a recording; name a file that -record has made");
    }
    return head.version == RECORDING_VERSION ||
           fail(error, "it has format version %u, but this release reads %u; use a newer emu-arm",
                head.version, RECORDING_VERSION);
}

Reader *reader_open(const char *path, GError **error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);

    if (file < 0) {
        fail(error, "cannot open it: %s", g_strerror(errno));
        return NULL;
    }
    if (!check_file(file, error)) {
        close(file);
        return NULL;
    }
    Reader *reader = g_new(Reader, 1);

    *reader = (Reader){.file = file, .block = g_byte_array_new()};
    reader_seek(reader, (ReaderPosition){sizeof(RecordingHead), 0});
    return reader;
}

void reader_close(Reader *reader)
{
    close(reader->file);
    g_byte_array_unref(reader->block);
    g_clear_error(&reader->damage);
    g_free(reader);
}
