/* Compressing bulk data. */
#include <string.h>
#include <zstd.h>

#include "packed.h"

#define COMPRESSION_LEVEL 1

struct Packer {
    GString *output;
    size_t group, frames; /* where these two records have begun */
    uint64_t size;
    uint8_t blank;
    GString *blocks, *pages, *ends;
    ZSTD_CCtx *context;
    uint8_t gathered[PACKED_BLOCK_SIZE];
};

Packer *packer_begin(GString *output, const char *name, uint64_t size, uint8_t blank)
{
    Packer *packer = g_new(Packer, 1);

    packer->output = output;
    packer->size = size;
    packer->blank = blank;
    packer->blocks = g_string_new(NULL);
    packer->pages = g_string_new(NULL);
    packer->ends = g_string_new(NULL);
    packer->context = ZSTD_createCCtx();
    packer->group = record_begin(output, name, RECORD_GROUP);
    record_write_number(output, "size", size);
    record_write_number(output, "blank", blank);
    packer->frames = record_begin(output, "frames", 1);
    return packer;
}

static bool is_all(const uint8_t *data, size_t length, uint8_t value)
{
    return data[0] == value && memcmp(data, data + 1, length - 1) == 0;
}

static void append_frame(Packer *packer, size_t length)
{
    GString *output = packer->output;
    size_t start = output->len;

    g_string_set_size(output, start + ZSTD_compressBound(length));
    size_t size = ZSTD_compressCCtx(packer->context, output->str + start, output->len - start,
                                    packer->gathered, length, COMPRESSION_LEVEL);

    if (ZSTD_isError(size)) { /* there is room, so only memory can have run out */
        g_error("cannot compress: %s", ZSTD_getErrorName(size));
    }
    g_string_set_size(output, start + size);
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
    if (pages) {
        append_frame(packer, gathered);
        record_append_number(packer->blocks, offset / PACKED_BLOCK_SIZE, sizeof(uint64_t));
        record_append_number(packer->pages, pages, sizeof(uint64_t));
        record_append_number(packer->ends, packer->output->len - packer->frames, sizeof(uint64_t));
    }
}

static void write_column(GString *output, const char *name, GString *numbers)
{
    size_t begun = record_begin(output, name, sizeof(uint64_t));

    g_string_append_len(output, numbers->str, (gssize)numbers->len);
    record_end(output, begun);
    g_string_free(numbers, true);
}

void packer_end(Packer *packer)
{
    record_end(packer->output, packer->frames);
    write_column(packer->output, "blocks", packer->blocks);
    write_column(packer->output, "pages", packer->pages);
    write_column(packer->output, "ends", packer->ends);
    record_end(packer->output, packer->group);
    ZSTD_freeCCtx(packer->context);
    g_free(packer);
}

void packed_write(GString *output, const char *name, const uint8_t *data, size_t size)
{
    Packer *packer = packer_begin(output, name, size, 0);

    for (size_t offset = 0; offset < size; offset += PACKED_BLOCK_SIZE) {
        packer_add_block(packer, offset, data + offset);
    }
    packer_end(packer);
}
