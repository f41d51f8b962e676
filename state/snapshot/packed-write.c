/* Writing packed data (see packed.h). */
#include <string.h>

#include "packed.h"
#include "util/error.h"
#include "util/large-buffer.h"

#define COMPRESSION_LEVEL 1

struct Packer {
    SnapshotWriter *writer;
    uint64_t group, frames; /* where the contents of these two records start */
    uint64_t frames_size;
    uint64_t size;
    uint8_t blank;
    GString *blocks, *pages, *ends; /* the index, which is written after the frames */
    ZSTD_CCtx *context;
    uint8_t gathered[PACKED_BLOCK_SIZE]; /* a block's non-blank pages, without gaps */
    uint8_t frame[PACKED_LARGEST_FRAME];
};

Packer *packer_begin(SnapshotWriter *writer, const char *name, uint64_t size, uint8_t blank)
{
    Packer *packer = g_new(Packer, 1);

    packer->writer = writer;
    packer->frames_size = 0;
    packer->size = size;
    packer->blank = blank;
    packer->blocks = g_string_new(NULL);
    packer->pages = g_string_new(NULL);
    packer->ends = g_string_new(NULL);
    packer->context = ZSTD_createCCtx();
    packer->group = snapshot_writer_begin(writer, name, RECORD_GROUP);
    record_write_number(writer->pending, "size", size);
    record_write_number(writer->pending, "blank", blank);
    packer->frames = snapshot_writer_begin(writer, "frames", 1);
    return packer;
}

static bool is_all(const uint8_t *data, size_t length, uint8_t value)
{
    return data[0] == value && memcmp(data, data + 1, length - 1) == 0;
}

static void append_frame(Packer *packer, size_t length)
{
    size_t size = packer->context
                      ? ZSTD_compressCCtx(packer->context, packer->frame, sizeof(packer->frame),
                                          packer->gathered, length, COMPRESSION_LEVEL)
                      : 0;

    if (size == 0 || ZSTD_isError(size)) { /* `frame` is large enough, so memory ran out */
        fail(&packer->writer->error,
             "there is not enough memory to compress it; check `ulimit -v`");
        return;
    }
    snapshot_writer_append(packer->writer, packer->frame, size);
    packer->frames_size += size;
}

static void append_to_index(Packer *packer, GString *array, uint64_t number)
{
    if (!packer->writer->error &&
        memory_reserve_in(array, sizeof(number), &packer->writer->error)) {
        record_append_number(array, number, sizeof(number));
    }
}

void packer_add_block(Packer *packer, uint64_t offset, const uint8_t *data)
{
    size_t length = MIN(PACKED_BLOCK_SIZE, packer->size - offset);
    size_t gathered = 0;
    uint64_t pages = 0;

    for (size_t at = 0; at < length; at += PACKED_PAGE_SIZE) {
        size_t page_length = MIN(PACKED_PAGE_SIZE, length - at);

        if (!is_all(data + at, page_length, packer->blank)) {
            memcpy(packer->gathered + gathered, data + at, page_length);
            gathered += page_length;
            pages |= UINT64_C(1) << at / PACKED_PAGE_SIZE;
        }
    }
    if (pages && !packer->writer->error) {
        append_frame(packer, gathered);
        append_to_index(packer, packer->blocks, offset / PACKED_BLOCK_SIZE);
        append_to_index(packer, packer->pages, pages);
        append_to_index(packer, packer->ends, packer->frames_size);
    }
}

static void write_index_array(SnapshotWriter *writer, const char *name, GString *numbers)
{
    uint64_t content_start = snapshot_writer_begin(writer, name, sizeof(uint64_t));

    snapshot_writer_append(writer, numbers->str, numbers->len);
    snapshot_writer_end(writer, content_start);
    g_string_free(numbers, true);
}

void packer_end(Packer *packer)
{
    snapshot_writer_end(packer->writer, packer->frames);
    write_index_array(packer->writer, "blocks", packer->blocks);
    write_index_array(packer->writer, "pages", packer->pages);
    write_index_array(packer->writer, "ends", packer->ends);
    snapshot_writer_end(packer->writer, packer->group);
    ZSTD_freeCCtx(packer->context);
    g_free(packer);
}

void packed_write(SnapshotWriter *writer, const char *name, const uint8_t *data, size_t size)
{
    Packer *packer = packer_begin(writer, name, size, 0);

    for (size_t offset = 0; offset < size; offset += PACKED_BLOCK_SIZE) {
        packer_add_block(packer, offset, data + offset);
    }
    packer_end(packer);
}
