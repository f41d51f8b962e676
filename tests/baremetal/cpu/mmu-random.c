/* Makes random changes to the page tables, the domains and the table base, each followed by only
 * the TLB operation that the architecture requires. Every access in between must do what walk()
 * predicts from the tables. This exposes a TLB that wrongly keeps an entry. */
#include "paging.h"
#include "snippet.h"

#define MEGABYTES 3
#define TABLES    4
#define STEPS     8000
#define DATA      0x200 /* each KiB of the scratch memory starts with code and has data here */
#define MOV_R1    0xE3A01000u
#define ORR_R1    0xE3811C00u /* orr r1, r1, #n << 8 */
#define ARM_SVC   0xEF000000u

typedef enum Access {
    LOAD,
    STORE,
    FETCH
} Access;

typedef struct Outcome {
    uint32_t fault;
    uint32_t domain;
    uint32_t memory; /* a pointer into the scratch memory, if there is no fault */
} Outcome;

static _Alignas(16384) volatile uint32_t first_level[2][4096];
/* The tables with odd indices are fine page tables (1 KiB an entry); the others are coarse. */
static _Alignas(4096) volatile uint32_t second_level[TABLES][1024];
static volatile uint32_t *current;

static uint32_t random_below(uint32_t limit)
{
    return (random_word() >> 8) % limit;
}

static uint32_t pointer_to(uint32_t bus_address)
{
    return bus_address - physical(SCRATCH) + (uint32_t)SCRATCH;
}

/* Few addresses, so that each is used again while the TLB holds it. */
static uint32_t random_address(void)
{
    const uint32_t offsets[] = {0, 1, 2, 3, 4, 7, 16, 48, 64, 65};

    return AREA + random_below(MEGABYTES) * MIB + offsets[random_below(10)] * KIB;
}

static uint32_t random_ap(void)
{
    return random_below(2) ? AP_FULL : random_below(4);
}

static bool permits(uint32_t ap, bool privileged, Access access)
{
    uint32_t control = CP15_READ(CP15_CONTROL);

    if (ap == AP_SYSTEM_ROM) {
        return access != STORE &&
               (control & CONTROL_ROM || (control & CONTROL_SYSTEM && privileged));
    }
    return privileged || ap == AP_FULL || (ap == AP_USER_READ && access != STORE);
}

static volatile uint32_t *page_entry(uint32_t first, uint32_t address)
{
    volatile uint32_t *table = (volatile uint32_t *)pointer_to(first & ~0x3FFu);

    return &table[address % MIB / (first & 2 ? KIB : 4 * KIB)];
}

/* Predicts the outcome of an access by walking the page tables in software. */
static Outcome walk(uint32_t address, bool privileged, Access access)
{
    const uint32_t page_sizes[] = {0, 64 * KIB, 4 * KIB, KIB};
    uint32_t first = current[address / MIB], entry = first, size = MIB, ap = first >> 10 & 3;
    uint32_t domain = first >> 5 & 15, in_page = first & 1 ? 2 : 0;

    if (in_page) {
        entry = *page_entry(first, address);
        size = page_sizes[entry & 3];
    }
    if (!(entry & 3)) {
        return (Outcome){FAULT_SECTION_TRANSLATION | in_page, domain, 0};
    }
    if (in_page) {
        ap = entry >> (size == KIB ? 4 : 4 + 2 * (address % size / (size / 4))) & 3;
    }
    uint32_t rights = CP15_READ(CP15_DOMAINS) >> 2 * domain & 3;
    if (rights == DOMAIN_NO_ACCESS) {
        return (Outcome){FAULT_SECTION_DOMAIN | in_page, domain, 0};
    }
    if (rights == DOMAIN_CLIENT && !permits(ap, privileged, access)) {
        return (Outcome){FAULT_SECTION_PERMISSION | in_page, domain, 0};
    }
    return (Outcome){FAULT_NONE, domain, pointer_to(entry & -size) + address % size};
}

static void check_outcome(const Cpu *cpu, Outcome expected, Access access, uint32_t stored)
{
    /* QEMU looks at the domain before the second-level entry. */
    if (!on_qemu() || expected.fault != FAULT_PAGE_TRANSLATION || cpu->fault != FAULT_PAGE_DOMAIN) {
        CHECK_EQUAL(cpu->fault, expected.fault);
    }
    if (expected.fault > FAULT_SECTION_TRANSLATION) {
        CHECK_EQUAL(cpu->fault_domain, expected.domain);
    } else if (expected.fault == FAULT_NONE && access == FETCH) {
        CHECK_EQUAL(cpu->r[1], (expected.memory - (uint32_t)SCRATCH) / KIB);
    } else if (expected.fault == FAULT_NONE) {
        CHECK_EQUAL(read32(expected.memory + DATA), access == LOAD ? cpu->r[1] : stored);
    }
}

static void try_access(void)
{
    const uint32_t codes[][3] = {
        [LOAD] = {ARM("ldr r1, [r0]"), ARM("ldm r0, {r1, r2}"), ARM("ldrt r1, [r0]")},
        [STORE] = {ARM("str r1, [r0]"), ARM("stm r0, {r1, r2}"), ARM("strt r1, [r0]")},
        [FETCH] = {ARM("bx r0"), ARM("blx r0"), ARM("mov lr, r0; bx lr")},
    };
    uint32_t address = random_address(), form = random_below(3), value = random_word();
    Access access = random_below(3);
    bool privileged = random_below(2);
    Outcome expected = walk(address, privileged && (form < 2 || access == FETCH), access);

    /* Never run code in the second megabyte. Stores to pages with translated code take the
     * emulator's slow path, and we want to test the fast one too. */
    if (access != FETCH || expected.memory < (uint32_t)SCRATCH + MIB) {
        Cpu cpu = run_code(codes[access][form], privileged ? MODE_SYS : MODE_USR,
                           access == FETCH ? address : address + DATA, value);
        check_outcome(&cpu, expected, access, value);
    }
}

static void invalidate(uint32_t address)
{
    uint32_t way = random_below(4);

    /* After a single-address invalidation, QEMU still runs the old code in the rest of a
     * section. */
    if (way == 0 || on_qemu()) {
        invalidate_tlb();
    } else if (way == 1) {
        CP15_WRITE("c8, c5, 0", 0); /* instruction entries, then data entries */
        CP15_WRITE("c8, c6, 0", 0);
    } else if (way == 2) {
        CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, address);
    } else {
        CP15_WRITE("c8, c5, 1", address);
        CP15_WRITE("c8, c6, 1", address);
    }
}

static uint8_t *random_memory(uint32_t size)
{
    return SCRATCH + random_below(2) * MIB + random_below(4) * size % MIB;
}

static void change_megabyte(void)
{
    uint32_t address = random_address(), domain = 1 + random_below(3), table = random_below(TABLES);
    uint32_t old = current[address / MIB], kind = random_below(8);

    current[address / MIB] = kind == 0   ? 0
                             : kind < 3  ? section(random_memory(MIB), domain, random_ap())
                             : table & 1 ? fine_table(second_level[table], domain)
                                         : coarse_table(second_level[table], domain);
    if ((old & 3) == 2) {
        invalidate(address); /* any address in a section invalidates the whole section */
    } else if (old & 1) {
        invalidate_tlb();
    }
}

static uint32_t random_page(uint32_t size)
{
    uint32_t entry = (size == KIB       ? tiny_page
                      : size == 4 * KIB ? small_page
                                        : large_page)(random_memory(size), random_ap());

    if (size > KIB && random_below(4) == 0) {
        entry = with_subpage(entry, random_below(4), random_below(4));
    }
    return random_below(8) ? entry : 0;
}

/* Replace the page at an address by another of its size. Its table may be in use several times. */
static void change_page(void)
{
    uint32_t address = random_address(), first = current[address / MIB];
    uint32_t size = address % MIB >= 64 * KIB ? 64 * KIB : 4 * KIB;

    if (!(first & 1)) {
        return;
    }
    if (first & 2 && address % MIB < 4 * KIB) {
        size = KIB;
    }
    fill_entries(page_entry(first, address & -size), size / (first & 2 ? KIB : 4 * KIB),
                 random_page(size));
    for (uint32_t megabyte = 0; megabyte < MEGABYTES; megabyte++) {
        /* An ARM926 keeps each subpage in an entry of its own. */
        for (uint32_t quarter = 0; quarter < (size == KIB ? 1 : 4); quarter++) {
            uint32_t page = AREA + megabyte * MIB + (address % MIB & -size);
            CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, page + quarter * size / 4);
        }
    }
}

static void switch_tables(void)
{
    current = first_level[random_below(2)];
    CP15_WRITE(CP15_TABLE_BASE, physical(current));
    invalidate_tlb();
}

static void change_something(void)
{
    const uint32_t rights[] = {DOMAIN_NO_ACCESS, DOMAIN_CLIENT, DOMAIN_CLIENT, DOMAIN_MANAGER};
    const uint32_t protections[] = {0, CONTROL_SYSTEM, CONTROL_ROM};
    uint32_t what = random_below(12);

    if (what < 5) {
        change_page();
    } else if (what < 8) {
        set_domain(1 + random_below(3), rights[random_below(4)]);
    } else if (what < 10) {
        change_megabyte();
    } else if (what == 10) {
        switch_tables();
    } else {
        set_control(CONTROL_SYSTEM | CONTROL_ROM, false);
        set_control(protections[random_below(3)], true);
    }
}

int main(void)
{
    for (uint32_t kib = 0; kib < 2 * MIB / KIB; kib++) {
        uint32_t *words = (uint32_t *)(SCRATCH + kib * KIB);

        words[0] = MOV_R1 | (kib & 0xFF);
        words[1] = ORR_R1 | kib >> 8;
        words[2] = ARM_SVC;
        words[DATA / 4] = random_word();
    }
    for (uint32_t i = 0; i < 4096; i++) {
        first_level[0][i] = first_level[1][i] =
            i - AREA / MIB < MEGABYTES ? 0 : FIRST_LEVEL_TABLE[i];
    }
    switch_tables();
    for (uint32_t step = 0; step < STEPS; step++) {
        change_something();
        for (uint32_t count = random_below(12); count > 0; count--) {
            try_access();
        }
    }
    return 0;
}
