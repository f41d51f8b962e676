/* Fills the software TLB, and invalidates it when the guest asks.
 *
 * Refilling is slow, so as few entries as possible are dropped. Each entry remembers its origin:
 * the page table descriptors that it was made from. To invalidate the TLB, it is then enough to
 * compare those with the tables, and drop the entries whose descriptors have changed. A chunk
 * (tcg/tlb.h) is the entries under one first-level descriptor. */
#include "mmu.h"
#include "util/log.h"
#include "util/low-memory.h"

void arm_tlb_enter(ArmCpu *cpu, uint32_t address, bool privileged, const Mapping *mapping)
{
    const MemoryRegion *region = address_space_find_page(cpu->space, mapping->physical);
    Tlb *tlb = &cpu->tlbs[privileged];

    if (mapping->page_rights == RIGHTS_NONE || !region || !region->host) {
        return;
    }
    if (!privileged) {
        arm_tlb_sync_user(cpu);
    }
    uint32_t host = low_address(region->host) + (mapping->physical - region->base);
    uint32_t offset = host - low_address(address_space_ram_pool(cpu->space));

    LOG(LOG_MMU, "mmu: %s page 0x%08x -> 0x%08x, %s", privileged ? "privileged" : "user",
        address & ~GUEST_PAGE_MASK, mapping->physical & ~GUEST_PAGE_MASK,
        mapping->page_rights == RIGHTS_READ ? "read-only" : "writable");
    cpu->tcg.counters.tlb_fills++;
    cpu->tlb_domains[privileged].in_use |= 3u << 2 * domain_of(mapping->first_level);
    cpu->tlb_domains[privileged].rights = cpu->cp15.domains;
    tlb_track_page(tlb, address, mapping->first_level, mapping->second_level);
    tlb_set(tlb, ACCESS_FETCH, address, offset | (privileged ? CODE_KEY_PRIVILEGED : 0));
    if (arm_find_watchpoint(cpu, address & ~GUEST_PAGE_MASK, GUEST_PAGE_SIZE, WATCH_BOTH)) {
        return; /* loads and stores must keep taking the slow path, which checks watchpoints */
    }
    tlb_set(tlb, ACCESS_READ, address, host);
    if (mapping->page_rights == RIGHTS_READ_WRITE && !region->read_only &&
        block_cache_allow_direct_writes(cpu->cache, offset)) {
        tlb_set(tlb, ACCESS_WRITE, address, host);
    }
}

void arm_tlb_fill(TcgCpu *tcg, uint32_t address, bool privileged)
{
    Mapping mapping = mmu_walk(arm_cpu_of(tcg), address, privileged);

    arm_tlb_enter(arm_cpu_of(tcg), address, privileged, &mapping);
}

void arm_tlb_drop_all(ArmCpu *cpu)
{
    cpu->tcg.counters.tlb_flushes++;
    for (unsigned privileged = 0; privileged < 2; privileged++) {
        tlb_drop_all(&cpu->tlbs[privileged]);
        cpu->tlb_domains[privileged].in_use = 0;
    }
    cpu->user_tlb_stale = 0;
}

void arm_commit_memory_map(ArmCpu *cpu)
{
    if (address_space_commit_map(cpu->space)) {
        arm_tlb_drop_all(cpu);
    }
}

static void drop_changed_pages(const ArmCpu *cpu, Tlb *tlb, TlbChunk *chunk)
{
    const uint32_t *table = mmu_second_level_table(cpu, chunk->origin);

    for (uint32_t i = chunk->page_count; i-- > 0;) {
        uint32_t page = chunk->pages[i];

        if (table[second_level_index(chunk->origin, page << GUEST_PAGE_BITS)] !=
            chunk->page_origins[page]) {
            tlb_drop_page(tlb, chunk, page);
        }
    }
}

/* True if the first-level descriptor that the chunk was made from is still in the table. */
static bool chunk_is_current(const ArmCpu *cpu, const uint32_t *first_level, const TlbChunk *chunk)
{
    uint32_t address = modified_address(cpu, (uint32_t)chunk->index << TLB_CHUNK_BITS);

    return first_level && first_level[address / SECTION_SIZE] == chunk->origin;
}

/* Linux does this at every context switch. The kernel's mappings are the same in every process, so
 * their entries all survive. */
void arm_tlb_invalidate_all(ArmCpu *cpu)
{
    const uint32_t *first_level = mmu_first_level_table(cpu);

    if (!(cpu->cp15.control & CONTROL_MMU)) {
        return;
    }
    LOG(LOG_MMU, "mmu: TLB invalidated, table at 0x%08x", cpu->cp15.table_base);
    cpu->tcg.counters.tlb_flushes++;
    for (Tlb *tlb = cpu->tlbs; tlb < cpu->tlbs + 2; tlb++) {
        for (uint32_t i = tlb->chunk_count; i-- > 0;) {
            TlbChunk *chunk = tlb->chunks[i];

            if (!chunk_is_current(cpu, first_level, chunk)) {
                tlb_drop_chunk(tlb, chunk);
            } else if (points_to_table(chunk->origin)) {
                drop_changed_pages(cpu, tlb, chunk);
            }
        }
    }
}

/* The hardware's TLB holds a section or a large page in one entry, so invalidating one address must
 * drop all of our 4 KiB entries for it. */
static void invalidate_address(const ArmCpu *cpu, Tlb *tlb, uint32_t address)
{
    TlbChunk *chunk = tlb_find_chunk(tlb, address);
    uint32_t page = bits(address, 19, 12); /* within its MiB */

    if (!chunk) {
        return;
    }
    if (!chunk_is_current(cpu, mmu_first_level_table(cpu), chunk)) {
        tlb_drop_chunk(tlb, chunk);
    } else if (points_to_table(chunk->origin)) {
        for (uint32_t other = page & ~15u; other <= (page | 15); other++) {
            if (other == page || (chunk->page_origins[other] & 3) == SECOND_LEVEL_LARGE) {
                tlb_drop_page(tlb, chunk, other);
            }
        }
    }
}

/* Our TLB is indexed by the address before FCSE, so a page in the running process's slot may be
 * cached under two addresses. */
void arm_tlb_invalidate_entry(ArmCpu *cpu, uint32_t modified)
{
    uint32_t in_slot = modified - cpu->cp15.process_id;

    for (Tlb *tlb = cpu->tlbs; tlb < cpu->tlbs + 2; tlb++) {
        invalidate_address(cpu, tlb, modified);
        if (in_slot != modified && in_slot < FCSE_SLOT_SIZE) {
            invalidate_address(cpu, tlb, in_slot);
        }
    }
}

/* The bits of the domain register that this TLB's entries depend on and that have changed since. */
static uint32_t changed_domains(const ArmCpu *cpu, bool privileged)
{
    const ArmTlbDomains *domains = &cpu->tlb_domains[privileged];

    return (domains->rights ^ cpu->cp15.domains) & domains->in_use;
}

static void drop_changed_domains(ArmCpu *cpu, bool privileged)
{
    uint32_t changed = changed_domains(cpu, privileged);
    Tlb *tlb = &cpu->tlbs[privileged];
    uint32_t in_use = 0;

    for (uint32_t i = tlb->chunk_count; i-- > 0;) {
        uint32_t domain = 3u << 2 * domain_of(tlb->chunks[i]->origin);

        if (changed & domain) {
            tlb_drop_chunk(tlb, tlb->chunks[i]);
        } else {
            in_use |= domain;
        }
    }
    cpu->tlb_domains[privileged] = (ArmTlbDomains){in_use, cpu->cp15.domains};
}

/* Linux forbids the user's domain on every entry to the kernel, and allows it again on leaving. So
 * the user TLB is only marked as stale here: by the time it is next used, the register usually has
 * its old value again and nothing needs to be dropped. */
void arm_tlb_write_domains(ArmCpu *cpu, uint32_t value)
{
    cpu->cp15.domains = value;
    cpu->user_tlb_stale = changed_domains(cpu, false);
    if (changed_domains(cpu, true)) {
        drop_changed_domains(cpu, true);
    }
}

void arm_tlb_sync_user(ArmCpu *cpu)
{
    if (cpu->user_tlb_stale) {
        drop_changed_domains(cpu, false);
        cpu->user_tlb_stale = 0;
    }
}
