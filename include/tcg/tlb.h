/* The software TLB, which caches the guest's address translations so that generated code need
 * not walk page tables.
 *
 * A hardware TLB is small, so a lookup must compare a tag to learn whether an entry is for its
 * page. This one is a flat table with a word for each of the guest's 2^20 pages, and compares
 * nothing:
 *
 *     result = address + entries[address >> 12]
 *
 * The entry is the distance from the guest's page to the host's. Host pages lie below 2 GiB, so
 * a valid result has bit 31 clear. The entry of an absent page makes the sum have bit 31 set.
 *
 * Clearing whole tables would be slow, so the TLB also lists the pages that are filled. With
 * each it keeps its *origin*: the page-table descriptors from which the target made the entry.
 * When the guest invalidates its TLB, the target can then keep the entries whose descriptors are
 * unchanged. */
#ifndef TCG_TLB_H
#define TCG_TLB_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define GUEST_PAGE_BITS 12
#define GUEST_PAGE_SIZE (1u << GUEST_PAGE_BITS)
#define GUEST_PAGE_MASK (GUEST_PAGE_SIZE - 1)

#define TLB_MISS 0x80000000u

/* Filled pages are listed by *chunk*, which is 1 MiB of virtual addresses. */
#define TLB_CHUNK_BITS  20
#define TLB_CHUNK_COUNT (1u << (32 - TLB_CHUNK_BITS))
#define TLB_CHUNK_PAGES (1u << (TLB_CHUNK_BITS - GUEST_PAGE_BITS))

typedef enum AccessKind {
    ACCESS_READ,  /* a lookup gives a host address */
    ACCESS_WRITE, /* a lookup gives a host address */
    ACCESS_FETCH, /* a lookup gives a code key; see target.h */
    ACCESS_KIND_COUNT
} AccessKind;

/* The filled pages of one chunk, each numbered from the chunk's start. `pages` and `positions`
 * form a sparse set: page p is in it if pages[positions[p]] == p and positions[p] < page_count.
 * So adding a page, removing one and emptying the set all take constant time. */
typedef struct TlbChunk {
    union {
        uint32_t origin, tag;
    };
    uint16_t index; /* the chunk's address >> TLB_CHUNK_BITS */
    uint16_t page_count;
    uint8_t pages[TLB_CHUNK_PAGES]; /* the filled pages, in no order */
    union {
        uint32_t page_origins[TLB_CHUNK_PAGES], page_tags[TLB_CHUNK_PAGES];
    };
    uint8_t positions[TLB_CHUNK_PAGES]; /* where each filled page stands in pages[] */
} TlbChunk;

/* The TLB for one privilege level. Its chunks form a sparse set in the same way. */
typedef struct Tlb {
    uint32_t *entries[ACCESS_KIND_COUNT];
    uint32_t chunk_count;
    TlbChunk *chunks[TLB_CHUNK_COUNT]; /* `chunk_count` are in use; the rest await reuse */
    uint16_t chunk_positions[TLB_CHUNK_COUNT];
} Tlb;

bool tlb_init(Tlb *tlb, GError **error);
void tlb_destroy(Tlb *tlb);

/* The result has TLB_MISS set if the page is absent. */
static inline uint32_t tlb_lookup(const Tlb *tlb, AccessKind kind, uint32_t address)
{
    return address + tlb->entries[kind][address >> GUEST_PAGE_BITS];
}

/* Lists the page of `address` as filled; call this before tlb_set(). If the chunk or the page
 * had another origin until now, its old entries are dropped. */
void tlb_track_page(Tlb *tlb, uint32_t address, uint32_t chunk_origin, uint32_t page_origin);

/* Makes a lookup of `address` give `result`, and lookups in the rest of its page
 * correspondingly. */
static inline void tlb_set(Tlb *tlb, AccessKind kind, uint32_t address, uint32_t result)
{
    tlb->entries[kind][address >> GUEST_PAGE_BITS] = result - address;
}

/* Returns NULL if the chunk of `address` is not in use. */
TlbChunk *tlb_find_chunk(const Tlb *tlb, uint32_t address);

/* These make pages absent again. The last page or chunk of a list moves into the gap, so a loop
 * that drops some of them must walk the list backwards. */
void tlb_drop_page(Tlb *tlb, TlbChunk *chunk, uint32_t page_in_chunk);
void tlb_drop_chunk(Tlb *tlb, TlbChunk *chunk);
void tlb_drop_all(Tlb *tlb);

/* Removes each write entry that leads to the host page at `host_page`, so that all stores to it
 * take the slow path, whichever virtual address they use. */
void tlb_forbid_writes(Tlb *tlb, uint32_t host_page);

#endif
