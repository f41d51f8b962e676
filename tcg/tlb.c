/* The software TLB's tables, and the lists of what is filled in them. */
#include "tcg/tlb.h"

#include "util/low-memory.h"

#define TABLE_SIZE (sizeof(uint32_t) << (32 - GUEST_PAGE_BITS))

/* The entry that makes address + entry have bit 31 set. That is TLB_MISS for the lower half of
 * the address space, and 0 for the upper half, whose addresses have the bit already. */
static uint32_t absent_entry(uint32_t page)
{
    return ~(page << GUEST_PAGE_BITS) & TLB_MISS;
}

bool tlb_init(Tlb *tlb, GError **error)
{
    for (AccessKind kind = 0; kind < ACCESS_KIND_COUNT; kind++) {
        /* New memory is zero, so only the lower half of each table needs filling. */
        tlb->entries[kind] = low_memory_map(TABLE_SIZE, "the TLB", error);
        if (!tlb->entries[kind] ||
            !low_memory_fill(tlb->entries[kind], TABLE_SIZE / 2, absent_entry(0), error)) {
            return false;
        }
    }
    return true;
}

void tlb_destroy(Tlb *tlb)
{
    for (AccessKind kind = 0; kind < ACCESS_KIND_COUNT; kind++) {
        low_memory_unmap(tlb->entries[kind], TABLE_SIZE);
    }
    for (uint32_t i = 0; i < TLB_CHUNK_COUNT; i++) {
        g_free(tlb->chunks[i]);
    }
}

TlbChunk *tlb_find_chunk(const Tlb *tlb, uint32_t address)
{
    uint32_t index = address >> TLB_CHUNK_BITS;
    uint32_t position = tlb->chunk_positions[index];

    if (position < tlb->chunk_count && tlb->chunks[position]->index == index) {
        return tlb->chunks[position];
    }
    return NULL;
}

static TlbChunk *add_chunk(Tlb *tlb, uint32_t address, uint32_t origin)
{
    uint32_t position = tlb->chunk_count++;

    if (!tlb->chunks[position]) {
        tlb->chunks[position] = g_new0(TlbChunk, 1);
    }
    TlbChunk *chunk = tlb->chunks[position];
    chunk->origin = origin;
    chunk->index = (uint16_t)(address >> TLB_CHUNK_BITS);
    chunk->page_count = 0;
    tlb->chunk_positions[chunk->index] = (uint16_t)position;
    return chunk;
}

static bool has_page(const TlbChunk *chunk, uint32_t page_in_chunk)
{
    uint32_t position = chunk->positions[page_in_chunk];

    return position < chunk->page_count && chunk->pages[position] == page_in_chunk;
}

static void clear_entries(Tlb *tlb, const TlbChunk *chunk, uint32_t page_in_chunk)
{
    uint32_t page = chunk->index * TLB_CHUNK_PAGES + page_in_chunk;

    for (AccessKind kind = 0; kind < ACCESS_KIND_COUNT; kind++) {
        tlb->entries[kind][page] = absent_entry(page);
    }
}

void tlb_track_page(Tlb *tlb, uint32_t address, uint32_t chunk_origin, uint32_t page_origin)
{
    TlbChunk *chunk = tlb_find_chunk(tlb, address);
    uint32_t page_in_chunk = (address >> GUEST_PAGE_BITS) % TLB_CHUNK_PAGES;

    if (chunk && chunk->origin != chunk_origin) {
        tlb_drop_chunk(tlb, chunk);
        chunk = NULL;
    }
    if (!chunk) {
        chunk = add_chunk(tlb, address, chunk_origin);
    }
    if (!has_page(chunk, page_in_chunk)) {
        chunk->positions[page_in_chunk] = (uint8_t)chunk->page_count;
        chunk->pages[chunk->page_count++] = (uint8_t)page_in_chunk;
    } else if (chunk->page_origins[page_in_chunk] != page_origin) {
        clear_entries(tlb, chunk, page_in_chunk);
    }
    chunk->page_origins[page_in_chunk] = page_origin;
}

void tlb_drop_page(Tlb *tlb, TlbChunk *chunk, uint32_t page_in_chunk)
{
    if (!has_page(chunk, page_in_chunk)) {
        return;
    }
    uint8_t position = chunk->positions[page_in_chunk];
    uint8_t last = chunk->pages[--chunk->page_count];

    chunk->pages[position] = last;
    chunk->positions[last] = position;
    clear_entries(tlb, chunk, page_in_chunk);
}

void tlb_drop_chunk(Tlb *tlb, TlbChunk *chunk)
{
    uint16_t position = tlb->chunk_positions[chunk->index];
    TlbChunk *last = tlb->chunks[--tlb->chunk_count];

    for (uint32_t i = 0; i < chunk->page_count; i++) {
        clear_entries(tlb, chunk, chunk->pages[i]);
    }
    tlb->chunks[position] = last;
    tlb->chunk_positions[last->index] = position;
    tlb->chunks[tlb->chunk_count] = chunk;
}

void tlb_drop_all(Tlb *tlb)
{
    while (tlb->chunk_count > 0) {
        tlb_drop_chunk(tlb, tlb->chunks[tlb->chunk_count - 1]);
    }
}

void tlb_forbid_writes(Tlb *tlb, uint32_t host_page)
{
    for (uint32_t i = 0; i < tlb->chunk_count; i++) {
        const TlbChunk *chunk = tlb->chunks[i];

        for (uint32_t j = 0; j < chunk->page_count; j++) {
            uint32_t page = chunk->index * TLB_CHUNK_PAGES + chunk->pages[j];

            if (tlb_lookup(tlb, ACCESS_WRITE, page << GUEST_PAGE_BITS) == host_page) {
                tlb->entries[ACCESS_WRITE][page] = absent_entry(page);
            }
        }
    }
}
