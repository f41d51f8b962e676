/* Assembles the page and keeps it within its size limit. Everything that comes from the guest is
 * compressed and encoded in base64, so a browser can never interpret it as HTML. */
#include "page.h"

#include <libdeflate.h>
#include <string.h>

#include "util/units.h"

#define MAX_DATA_SIZE     9000000u /* as base64 */
#define MAX_INDEX_SIZE    3000000u
#define MAX_INDEX_ITEMS   131072u
#define CHUNK_TEXT_SIZE   (512 * KIB)
#define COMPRESSION_LEVEL 6

/* Generous estimates of sizes in bytes, after compression and base64. */
#define GUEST_LINE_SIZE 12
#define MAX_CHUNK_SIZE  (CHUNK_TEXT_SIZE / 2)

#define DATA_MARKER "<!-- data -->\n"

/* Generated from page/ by scripts/embed-page.sh. */
extern const unsigned char explore_page_template[];

static char *encode(const GString *text)
{
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    size_t room = libdeflate_zlib_compress_bound(compressor, text->len);
    g_autofree uint8_t *packed = g_malloc(room);
    size_t size = libdeflate_zlib_compress(compressor, text->str, text->len, packed, room);

    libdeflate_free_compressor(compressor);
    return g_base64_encode(packed, size);
}

/* Write the index, halving its limit until it fits. Blocks that do not fit are removed from
 * `blocks`. Returns the size written. */
static size_t write_index(const PageSource *source, GPtrArray *blocks, FILE *file)
{
    for (uint32_t limit = MAX_INDEX_ITEMS;; limit /= 2) {
        g_autoptr(GString) json = g_string_new(NULL);

        g_ptr_array_set_size(blocks, (int)MIN(blocks->len, limit));
        page_append_index(source, blocks, limit, json);

        g_autofree char *encoded = encode(json);

        if (strlen(encoded) <= MAX_INDEX_SIZE) {
            fprintf(file, "<script type=\"text/plain\" id=\"index\">%s</script>\n", encoded);
            return strlen(encoded);
        }
    }
}

static size_t count_lines(const GPtrArray *blocks, uint32_t first)
{
    size_t count = 0;

    for (uint32_t i = first; i < blocks->len; i++) {
        count += ((const BlockRecord *)blocks->pdata[i])->line_count;
    }
    return count;
}

/* Write the listings, a chunk at a time, until `room` bytes are used. The essential blocks get all
 * four views. Later blocks get them only while enough room remains for the guest code of all the
 * others; that reserve is at most half of the room. */
static void write_listings(const PageSource *source, const GPtrArray *blocks,
                           uint32_t essential_count, size_t room, FILE *file)
{
    BlockLister *lister = block_lister_new(source);
    size_t half = room / 2;
    bool lists_all_views = true;

    for (uint32_t next = 0; next < blocks->len;) {
        g_autoptr(GString) text = g_string_new(NULL);
        uint32_t first = next;
        size_t reserve = MIN(half, count_lines(blocks, next) * GUEST_LINE_SIZE + MAX_CHUNK_SIZE);

        lists_all_views &= next < essential_count || room > reserve;
        while (next < blocks->len && text->len < CHUNK_TEXT_SIZE) {
            block_lister_append(lister, blocks->pdata[next++],
                                lists_all_views ? LISTING_HOST : LISTING_GUEST, text);
        }
        g_autofree char *encoded = encode(text);

        if (strlen(encoded) > room) {
            break;
        }
        room -= strlen(encoded);
        fprintf(file,
                "<script type=\"text/plain\" data-first=\"%u\" data-end=\"%u\"%s>%s</script>\n",
                first, next, lists_all_views ? " data-full" : "", encoded);
    }
    block_lister_free(lister);
}

void page_write(const PageSource *source, FILE *file)
{
    const char *template = (const char *)explore_page_template;
    const char *marker = strstr(template, DATA_MARKER);
    uint32_t essential_count = 0;
    g_autoptr(GPtrArray) blocks = page_order_blocks(source, &essential_count);

    fwrite(template, 1, (size_t)(marker - template), file);

    size_t index_size = write_index(source, blocks, file);

    write_listings(source, blocks, essential_count, MAX_DATA_SIZE - index_size, file);
    fputs(marker + strlen(DATA_MARKER), file);
}
