/* The software TLB: for each privilege and kind of access, a flat table with one word for each of
 * the guest's 2^20 pages. There are no tags and no conflicts: address + entry is the answer, and
 * has bit 31 set if the page is absent. */
#ifndef TCG_TLB_H
#define TCG_TLB_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define GUEST_PAGE_BITS 12
#define GUEST_PAGE_SIZE (1u << GUEST_PAGE_BITS)
#define GUEST_PAGE_MASK (GUEST_PAGE_SIZE - 1)

#define TLB_MISS 0x80000000u

/* Entries are tracked in 1 MiB chunks, so that a flush visits only what was filled. */
#define TLB_CHUNK_BITS  20
#define TLB_CHUNK_COUNT (1u << (32 - TLB_CHUNK_BITS))
#define TLB_CHUNK_PAGES (1u << (TLB_CHUNK_BITS - GUEST_PAGE_BITS))

typedef enum AccessKind {
    ACCESS_READ,  /* the answer is a host address */
    ACCESS_WRITE, /* likewise */
    ACCESS_FETCH, /* the answer is a code key */
    ACCESS_KIND_COUNT
} AccessKind;

typedef struct TlbChunk {
    union {
        uint32_t origin, tag;
    };
    uint16_t index;
    uint16_t page_count;
    uint8_t pages[TLB_CHUNK_PAGES]; /* the filled pages, in no order */
    union {
        uint32_t page_origins[TLB_CHUNK_PAGES], page_tags[TLB_CHUNK_PAGES];
    };
    uint8_t positions[TLB_CHUNK_PAGES]; /* where each filled page stands in pages[] */
} TlbChunk;

typedef struct Tlb {
    uint32_t *entries[ACCESS_KIND_COUNT];
    uint32_t chunk_count;
    TlbChunk *chunks[TLB_CHUNK_COUNT]; /* those in use first, then spare ones */
    uint16_t chunk_positions[TLB_CHUNK_COUNT];
} Tlb;

bool tlb_init(Tlb *tlb, GError **error);
void tlb_destroy(Tlb *tlb);

static inline uint32_t tlb_lookup(const Tlb *tlb, AccessKind kind, uint32_t address)
{
    return address + tlb->entries[kind][address >> GUEST_PAGE_BITS];
}

/* Start tracking a page. The tags let the target tell later whether its entries still hold; any
 * entries that were made under other tags are dropped. */
void tlb_track_page(Tlb *tlb, uint32_t address, uint32_t chunk_origin, uint32_t page_origin);

/* Make lookups of a tracked page's `address` give `answer`. */
static inline void tlb_set(Tlb *tlb, AccessKind kind, uint32_t address, uint32_t answer)
{
    tlb->entries[kind][address >> GUEST_PAGE_BITS] = answer - address;
}

TlbChunk *tlb_find_chunk(const Tlb *tlb, uint32_t address);

/* Dropping moves the last page or chunk into the gap, so walk those lists backwards. */
void tlb_drop_page(Tlb *tlb, TlbChunk *chunk, uint32_t page_in_chunk);
void tlb_drop_chunk(Tlb *tlb, TlbChunk *chunk);
void tlb_drop_all(Tlb *tlb);

/* Send every store to a host page through the slow path, whichever virtual address it uses. */
void tlb_forbid_writes(Tlb *tlb, uint32_t host_page);

#endif
