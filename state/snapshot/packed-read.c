/* Validating and unpacking packed data (see packed.h). An "entry" is a position in its index. */
#include <errno.h>
#include <stdatomic.h>
#include <string.h>

#include "io.h"
#include "metadata.h"
#include "packed.h"
#include "util/large-buffer.h"
#include "util/units.h"

#define LARGEST_SIZE (UINT64_C(1) << 48)
#define MAX_THREADS  4

/* A thread takes this many blocks at a time. They fill one 2 MiB huge page, so two threads seldom
 * wait for the same page fault. */
#define BLOCKS_PER_BATCH 8

/* The address space that each extra thread needs for its stack and its malloc() arena. */
#define THREAD_MEMORY ((size_t)80 * MIB)

struct Unpacker {
    ZSTD_DCtx *context; /* NULL if there was no memory */
    uint8_t buffer[SNAPSHOT_BUFFER_SIZE(PACKED_LARGEST_FRAME)];
};

Unpacker *unpacker_new(void)
{
    Unpacker *unpacker = g_new(Unpacker, 1);

    unpacker->context = ZSTD_createDCtx();
    return unpacker;
}

void unpacker_free(Unpacker *unpacker)
{
    ZSTD_freeDCtx(unpacker->context);
    g_free(unpacker);
}

static uint64_t start_of(const Packed *packed, size_t entry)
{
    return record_number(packed->blocks, entry) * PACKED_BLOCK_SIZE;
}

static uint64_t frame_start(const Packed *packed, size_t entry)
{
    return entry == 0 ? 0 : record_number(packed->ends, entry - 1);
}

size_t packed_block_length(const Packed *packed, uint64_t start)
{
    return MIN(PACKED_BLOCK_SIZE, packed->size - start);
}

static size_t page_count(size_t length)
{
    return (length + PACKED_PAGE_SIZE - 1) / PACKED_PAGE_SIZE;
}

static bool entry_is_valid(const Packed *packed, size_t entry)
{
    uint64_t block_count = (packed->size + PACKED_BLOCK_SIZE - 1) / PACKED_BLOCK_SIZE;
    uint64_t end = record_number(packed->ends, entry);

    return record_number(packed->blocks, entry) < block_count &&
           (entry == 0 || start_of(packed, entry) > start_of(packed, entry - 1)) &&
           end > frame_start(packed, entry) && end <= packed->frames_size &&
           end - frame_start(packed, entry) <= PACKED_LARGEST_FRAME;
}

bool packed_open(Packed *packed, SnapshotFile *file, Record group, GError **error)
{
    static const char *const names[] = {"size", "blank", "frames", "blocks", "pages", "ends", NULL};
    Record frames = record_find(group, "frames");

    *packed = (Packed){.group = group,
                       .size = record_find_number(group, "size"),
                       .blank = (uint8_t)record_find_number(group, "blank"),
                       .blocks = record_find(group, "blocks"),
                       .pages = record_find(group, "pages"),
                       .ends = record_find(group, "ends"),
                       .file = file,
                       .frames_offset = record_number(frames, METADATA_FRAMES_OFFSET),
                       .frames_size = record_number(frames, METADATA_FRAMES_SIZE)};
    if (packed->size > LARGEST_SIZE) {
        return record_fail_invalid(group, "size", error);
    }
    for (size_t entry = 0; entry < record_count(packed->blocks); entry++) {
        if (!entry_is_valid(packed, entry)) {
            return record_fail_invalid(group, "blocks", error);
        }
    }
    return record_check_names(group, names, error);
}

/* After decompression, the block's stored pages fill the first `left` bytes of `data` without gaps.
 * Move each page to its real position, and fill the gaps with the blank value. Starting from the
 * last page ensures that none is overwritten before it has been moved. */
static bool spread_pages(const Packed *packed, size_t entry, uint8_t *data, size_t left)
{
    size_t length = packed_block_length(packed, start_of(packed, entry));
    uint64_t pages = record_number(packed->pages, entry);

    for (size_t page = page_count(length); page-- > 0;) {
        size_t at = page * PACKED_PAGE_SIZE;
        size_t page_length = MIN(PACKED_PAGE_SIZE, length - at);

        if (!(pages >> page & 1)) {
            memset(data + at, packed->blank, page_length);
        } else if (left < page_length) {
            return false;
        } else if ((left -= page_length) != at) {
            memmove(data + at, data + left, page_length);
        }
    }
    return left == 0;
}

static bool unpack(const Packed *packed, size_t entry, Unpacker *unpacker, uint8_t *data)
{
    uint64_t start = frame_start(packed, entry);
    size_t size = record_number(packed->ends, entry) - start;
    const uint8_t *frame = packed->frames
                               ? packed->frames + start
                               : snapshot_file_read(packed->file, packed->frames_offset + start,
                                                    size, unpacker->buffer);

    if (!frame || !unpacker->context) {
        errno = frame ? ENOMEM : errno;
        return false;
    }
    size_t count = ZSTD_decompressDCtx(
        unpacker->context, data, packed_block_length(packed, start_of(packed, entry)), frame, size);

    errno = EBADMSG;
    return !ZSTD_isError(count) && spread_pages(packed, entry, data, count);
}

/* The first entry whose block ends after `offset`. */
static size_t find_entry(const Packed *packed, uint64_t offset)
{
    size_t low = 0;
    size_t high = record_count(packed->blocks);

    while (low < high) {
        size_t middle = low + (high - low) / 2;

        if (start_of(packed, middle) + PACKED_BLOCK_SIZE <= offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

uint64_t packed_next_block(const Packed *packed, uint64_t offset)
{
    size_t entry = find_entry(packed, offset);

    return entry < record_count(packed->blocks) ? start_of(packed, entry) : packed->size;
}

bool packed_read_block(const Packed *packed, Unpacker *unpacker, uint64_t start, uint8_t *data)
{
    return unpack(packed, find_entry(packed, start), unpacker, data);
}

/* Shared by the threads of one packed_read(). */
typedef struct Job {
    const Packed *packed;
    uint8_t *data;
    atomic_size_t next_entry;
    atomic_int failure; /* an errno */
} Job;

static void *unpack_batches(void *opaque)
{
    Job *job = opaque;
    size_t count = record_count(job->packed->blocks);
    g_autofree uint8_t *scratch = job->data ? NULL : g_malloc(PACKED_BLOCK_SIZE);
    Unpacker *unpacker = unpacker_new();
    size_t first = 0;

    while ((first = atomic_fetch_add(&job->next_entry, BLOCKS_PER_BATCH)) < count) {
        for (size_t entry = first; entry < MIN(first + BLOCKS_PER_BATCH, count); entry++) {
            uint8_t *data = job->data ? job->data + start_of(job->packed, entry) : scratch;

            if (!unpack(job->packed, entry, unpacker, data)) {
                job->failure = errno;
            }
        }
    }
    unpacker_free(unpacker);
    return NULL;
}

bool packed_read(const Packed *packed, uint8_t *data, GError **error)
{
    Job job = {.packed = packed, .data = data};
    size_t batches = (record_count(packed->blocks) + BLOCKS_PER_BATCH - 1) / BLOCKS_PER_BATCH;
    size_t thread_count = MIN(batches, MIN(g_get_num_processors(), MAX_THREADS));
    GThread *threads[MAX_THREADS] = {NULL};

    for (size_t i = 1; i < thread_count && memory_can_spare(i * THREAD_MEMORY); i++) {
        /* If a thread cannot be started, the other threads do its share. */
        threads[i] = g_thread_try_new("unpack", unpack_batches, &job, NULL);
    }
    unpack_batches(&job);
    for (size_t i = 1; i < thread_count; i++) {
        if (threads[i]) {
            g_thread_join(threads[i]);
        }
    }
    if (job.failure == EBADMSG) {
        return record_fail_invalid(packed->group, "frames", error);
    }
    errno = job.failure;
    return !job.failure || records_fail_to_read(error);
}
