/* The ARMv5 page table walk. */
#include "mmu.h"

/* The access permissions (AP) in a descriptor. A large or small page has two bits for each of its
 * quarters; a tiny page uses only the first pair. */
#define SECTION_AP BIT_RANGE(11, 10)
#define PAGE_AP    BIT_RANGE(11, 4)

#define FAULT_STATUS_DOMAIN BIT_RANGE(7, 4)

typedef enum DomainRights {
    DOMAIN_NO_ACCESS,
    DOMAIN_CLIENT, /* the descriptors' permissions apply */
    DOMAIN_RESERVED,
    DOMAIN_MANAGER, /* everything is allowed */
} DomainRights;

static const uint32_t *table_in_ram(const ArmCpu *cpu, uint32_t base, uint32_t size)
{
    const MemoryRegion *region = address_space_find(cpu->space, base);

    if (!region || !region->host || region->size - (base - region->base) < size) {
        return NULL;
    }
    return (const uint32_t *)(const void *)(region->host + (base - region->base));
}

const uint32_t *mmu_first_level_table(const ArmCpu *cpu)
{
    return table_in_ram(cpu, cpu->cp15.table_base & ~(FIRST_LEVEL_TABLE_SIZE - 1),
                        FIRST_LEVEL_TABLE_SIZE);
}

const uint32_t *mmu_second_level_table(const ArmCpu *cpu, uint32_t first_level)
{
    uint32_t size = (first_level & 3) == FIRST_LEVEL_FINE ? FINE_TABLE_SIZE : COARSE_TABLE_SIZE;

    return table_in_ram(cpu, first_level & ~(size - 1), size);
}

/* Decodes a descriptor's two access permission (AP) bits, which are the low bits of
 * `permission`. */
static Rights rights_of(const ArmCpu *cpu, uint32_t permission, bool privileged)
{
    uint32_t protection = cpu->cp15.control & (CONTROL_SYSTEM | CONTROL_ROM);

    switch (permission & 3) {
    case 0:
        return protection == CONTROL_ROM || (protection == CONTROL_SYSTEM && privileged)
                   ? RIGHTS_READ
                   : RIGHTS_NONE;
    case 1:
        return privileged ? RIGHTS_READ_WRITE : RIGHTS_NONE;
    case 2:
        return privileged ? RIGHTS_READ_WRITE : RIGHTS_READ;
    default:
        return RIGHTS_READ_WRITE;
    }
}

static void map(Mapping *mapping, uint32_t descriptor, uint32_t address, uint32_t size,
                Rights rights)
{
    mapping->physical = (descriptor & ~(size - 1)) | (address & (size - 1));
    mapping->size = size;
    mapping->rights = mapping->page_rights = rights;
}

/* Which quarter of its page an address lies in, from 0 to 3. */
static uint32_t quarter_of(uint32_t address, uint32_t page_size)
{
    return address / (page_size / 4) % 4;
}

/* A small page has four permission fields, one for each KiB. The TLB holds whole pages, so
 * `page_rights` is the least of the four. */
static void map_small_page(const ArmCpu *cpu, Mapping *mapping, uint32_t address, bool privileged)
{
    uint32_t permissions = get_field(mapping->second_level, PAGE_AP);

    map(mapping, mapping->second_level, address, SMALL_PAGE_SIZE,
        rights_of(cpu, permissions >> 2 * quarter_of(address, SMALL_PAGE_SIZE), privileged));
    if (permissions != (permissions & 3) * 0x55) { /* the four fields differ */
        for (unsigned quarter = 0; quarter < 4; quarter++) {
            Rights rights = rights_of(cpu, permissions >> 2 * quarter, privileged);

            mapping->page_rights = MIN(mapping->page_rights, rights);
        }
    }
}

static ArmFault walk_second_level(const ArmCpu *cpu, Mapping *mapping, uint32_t address,
                                  bool privileged)
{
    const uint32_t *table = mmu_second_level_table(cpu, mapping->first_level);

    if (!table) {
        return FAULT_EXTERNAL_ON_WALK;
    }
    uint32_t descriptor = table[second_level_index(mapping->first_level, address)];
    uint32_t permissions = get_field(descriptor, PAGE_AP);

    mapping->second_level = descriptor;
    switch (descriptor & 3) {
    case SECOND_LEVEL_SMALL:
        map_small_page(cpu, mapping, address, privileged);
        return FAULT_NONE;
    case SECOND_LEVEL_LARGE:
        map(mapping, descriptor, address, LARGE_PAGE_SIZE,
            rights_of(cpu, permissions >> 2 * quarter_of(address, LARGE_PAGE_SIZE), privileged));
        return FAULT_NONE;
    case SECOND_LEVEL_TINY:
        if ((mapping->first_level & 3) != FIRST_LEVEL_FINE) {
            return FAULT_TRANSLATION;
        }
        map(mapping, descriptor, address, TINY_PAGE_SIZE, rights_of(cpu, permissions, privileged));
        return FAULT_NONE;
    default:
        return FAULT_TRANSLATION;
    }
}

static ArmFault walk_tables(const ArmCpu *cpu, Mapping *mapping, uint32_t address, bool privileged)
{
    const uint32_t *table = mmu_first_level_table(cpu);

    if (!table) {
        return FAULT_EXTERNAL_ON_WALK;
    }
    uint32_t descriptor = table[address / SECTION_SIZE];

    mapping->first_level = descriptor;
    if (points_to_table(descriptor)) {
        return walk_second_level(cpu, mapping, address, privileged);
    }
    if ((descriptor & 3) == FIRST_LEVEL_FAULT) {
        return FAULT_TRANSLATION;
    }
    map(mapping, descriptor, address, SECTION_SIZE,
        rights_of(cpu, get_field(descriptor, SECTION_AP), privileged));
    return FAULT_NONE;
}

/* Adjusts the rights according to the mapping's domain. Returns the fault to report if an access
 * then exceeds them. */
static ArmFault apply_domain(const ArmCpu *cpu, Mapping *mapping)
{
    DomainRights rights = cpu->cp15.domains >> 2 * domain_of(mapping->first_level) & 3;

    switch (rights) {
    case DOMAIN_MANAGER:
        mapping->rights = mapping->page_rights = RIGHTS_READ_WRITE;
        return FAULT_PERMISSION;
    case DOMAIN_CLIENT:
        return FAULT_PERMISSION;
    default:
        mapping->rights = mapping->page_rights = RIGHTS_NONE;
        return FAULT_DOMAIN;
    }
}

Mapping mmu_walk(const ArmCpu *cpu, uint32_t address, bool privileged)
{
    Mapping mapping = {0};

    if (!(cpu->cp15.control & CONTROL_MMU)) {
        map(&mapping, address, address, GUEST_PAGE_SIZE, RIGHTS_READ_WRITE);
        return mapping;
    }
    ArmFault fault = walk_tables(cpu, &mapping, modified_address(cpu, address), privileged);

    if (fault == FAULT_NONE) {
        fault = apply_domain(cpu, &mapping);
    }
    if ((mapping.second_level & 3) == SECOND_LEVEL_TINY) {
        mapping.page_rights = RIGHTS_NONE; /* too small for a TLB entry */
    }
    mapping.fault = fault | (points_to_table(mapping.first_level) ? FAULT_ON_PAGE : 0) |
                    make_field(domain_of(mapping.first_level), FAULT_STATUS_DOMAIN);
    return mapping;
}
