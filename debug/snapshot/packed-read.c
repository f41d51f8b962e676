/* Checking and unpacking bulk data. */
#include <stdatomic.h>
#include <string.h>
#include <zstd.h>

#include "packed.h"

#define LARGEST_SIZE (UINT64_C(1) << 48)
#define MAX_THREADS  4

/* A huge page's worth, so that two threads seldom wait for the same fault. */
#define BLOCKS_PER_TURN 8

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
           end > frame_start(packed, entry) && end <= packed->frames.size;
}

bool packed_open(Packed *packed, Record group, GError **error)
{
    static const char *const names[] = {"size", "blank", "frames", "blocks", "pages", "ends", NULL};

    *packed = (Packed){.group = group,
                       .size = record_find_number(group, "size"),
                       .blank = (uint8_t)record_find_number(group, "blank"),
                       .blocks = record_find(group, "blocks"),
                       .pages = record_find(group, "pages"),
                       .ends = record_find(group, "ends"),
                       .frames = record_find(group, "frames")};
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

/* The pages arrive without gaps. Going backwards, each moves up to its place. */
static bool unpack(const Packed *packed, size_t entry, ZSTD_DCtx *context, uint8_t *data)
{
    size_t length = packed_block_length(packed, start_of(packed, entry));
    uint64_t pages = record_number(packed->pages, entry);
    uint64_t start = frame_start(packed, entry);
    size_t left = ZSTD_decompressDCtx(context, data, length, packed->frames.data + start,
                                      record_number(packed->ends, entry) - start);

    if (ZSTD_isError(left)) {
        return false;
    }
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

bool packed_read_block(const Packed *packed, uint64_t start, uint8_t *data)
{
    if (packed_next_block(packed, start) != start) {
        memset(data, packed->blank, packed_block_length(packed, start));
        return true;
    }
    ZSTD_DCtx *context = ZSTD_createDCtx();
    bool is_good = context && unpack(packed, find_entry(packed, start), context, data);

    ZSTD_freeDCtx(context);
    return is_good;
}

typedef struct Job {
    const Packed *packed;
    uint8_t *data;
    atomic_size_t next_entry;
    atomic_bool has_failed;
} Job;

static void *work(void *opaque)
{
    Job *job = opaque;
    size_t count = record_count(job->packed->blocks);
    g_autofree uint8_t *scratch = job->data ? NULL : g_malloc(PACKED_BLOCK_SIZE);
    ZSTD_DCtx *context = ZSTD_createDCtx();
    size_t first = 0;

    while ((first = atomic_fetch_add(&job->next_entry, BLOCKS_PER_TURN)) < count) {
        for (size_t entry = first; entry < MIN(first + BLOCKS_PER_TURN, count); entry++) {
            uint8_t *data = job->data ? job->data + start_of(job->packed, entry) : scratch;

            if (!context || !unpack(job->packed, entry, context, data)) {
                job->has_failed = true;
            }
        }
    }
    ZSTD_freeDCtx(context);
    return NULL;
}

bool packed_read(const Packed *packed, uint8_t *data, GError **error)
{
    Job job = {.packed = packed, .data = data};
    size_t turns = (record_count(packed->blocks) + BLOCKS_PER_TURN - 1) / BLOCKS_PER_TURN;
    size_t thread_count = MIN(turns, MIN(g_get_num_processors(), MAX_THREADS));
    GThread *helpers[MAX_THREADS] = {NULL};

    for (size_t i = 1; i < thread_count; i++) {
        helpers[i] = g_thread_try_new("unpack", work, &job, NULL); /* the others can do its share */
    }
    work(&job);
    for (size_t i = 1; i < thread_count; i++) {
        if (helpers[i]) {
            g_thread_join(helpers[i]);
        }
    }
    return !job.has_failed || record_fail_invalid(packed->group, "frames", error);
}
