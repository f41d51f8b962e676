/* ARMv5 page table entries and fault codes. Entries take pointers into SDRAM. */
#ifndef PAGING_H
#define PAGING_H

#include "runtime.h"
#include "util/units.h"

/* AREA is a range of virtual addresses that tests may map as they like. SCRATCH is 16 MiB of free
 * RAM to map them to. */
#define AREA    0x50000000u
#define SCRATCH ((uint8_t *)SDRAM_BASE + 16 * MIB)

/* Access permissions (AP). With AP_SYSTEM_ROM, the control register's S and R bits decide. */
enum {
    AP_SYSTEM_ROM,
    AP_PRIVILEGED,
    AP_USER_READ,
    AP_FULL
};
/* The access to a domain. Permissions are checked for a client, and ignored for a manager. */
enum {
    DOMAIN_NO_ACCESS = 0,
    DOMAIN_CLIENT = 1,
    DOMAIN_MANAGER = 3
};

enum {
    FAULT_NONE = 0x0,
    FAULT_ALIGNMENT = 0x1,
    FAULT_DEBUG = 0x2,
    FAULT_SECTION_TRANSLATION = 0x5,
    FAULT_PAGE_TRANSLATION = 0x7,
    FAULT_SECTION_EXTERNAL = 0x8,
    FAULT_SECTION_DOMAIN = 0x9,
    FAULT_PAGE_EXTERNAL = 0xA,
    FAULT_PAGE_DOMAIN = 0xB,
    FAULT_SECTION_PERMISSION = 0xD,
    FAULT_SECOND_LEVEL_EXTERNAL = 0xE,
    FAULT_PAGE_PERMISSION = 0xF,
};

/* First-level entries, each for 1 MiB: a section maps it directly, and a table splits it up. */
static inline uint32_t section(const volatile void *memory, uint32_t domain, uint32_t ap)
{
    return physical(memory) | ap << 10 | domain << 5 | 0x12;
}

static inline uint32_t coarse_table(const volatile uint32_t *table, uint32_t domain)
{
    return physical(table) | domain << 5 | 0x11;
}

static inline uint32_t fine_table(const volatile uint32_t *table, uint32_t domain)
{
    return physical(table) | domain << 5 | 0x13;
}

/* Second-level entries, for pages of 64 KiB (large), 4 KiB (small) and 1 KiB (tiny). The first two
 * have an AP field for each quarter; multiplying by 0x550 fills all four. */
static inline uint32_t large_page(const volatile void *memory, uint32_t ap)
{
    return physical(memory) | ap * 0x550 | 1;
}

static inline uint32_t small_page(const volatile void *memory, uint32_t ap)
{
    return physical(memory) | ap * 0x550 | 2;
}

static inline uint32_t tiny_page(const volatile void *memory, uint32_t ap)
{
    return physical(memory) | ap << 4 | 3;
}

/* Give one quarter of a large or small page other permissions. */
static inline uint32_t with_subpage(uint32_t entry, uint32_t quarter, uint32_t ap)
{
    uint32_t shift = 4 + 2 * quarter;
    return (entry & ~(3u << shift)) | ap << shift;
}

/* A page that spans several entries of its table is repeated in each. */
static inline void fill_entries(volatile uint32_t *first, uint32_t count, uint32_t entry)
{
    for (uint32_t i = 0; i < count; i++) {
        first[i] = entry;
    }
}

static inline void invalidate_tlb(void)
{
    CP15_WRITE(CP15_INVALIDATE_TLB, 0);
}

static inline void map_megabyte(uint32_t address, uint32_t entry)
{
    FIRST_LEVEL_TABLE[address / MIB] = entry;
    invalidate_tlb();
}

/* Tests should leave domain 0 alone, because the run-time's own code and data are in it. */
static inline void set_domain(uint32_t domain, uint32_t access)
{
    uint32_t others = CP15_READ(CP15_DOMAINS) & ~(3u << 2 * domain);
    CP15_WRITE(CP15_DOMAINS, others | access << 2 * domain);
}

#endif
