/* The ARMv5 MMU: the page table walk (mmu.c), and the maintenance of the software TLB that caches
 * its results (tlb-upkeep.c). */
#ifndef TARGET_ARM_MMU_H
#define TARGET_ARM_MMU_H

#include "internals.h"
#include "util/units.h"

/* Each table, section and page is aligned to its size. */
#define FIRST_LEVEL_TABLE_SIZE (16 * KIB)
#define COARSE_TABLE_SIZE      (1 * KIB)
#define FINE_TABLE_SIZE        (4 * KIB)
#define SECTION_SIZE           MIB
#define LARGE_PAGE_SIZE        (64 * KIB)
#define SMALL_PAGE_SIZE        (4 * KIB)
#define TINY_PAGE_SIZE         KIB

/* Bits 3:0 of the fault status registers. The values are those for a section; add FAULT_ON_PAGE for
 * a page. */
typedef enum ArmFault {
    FAULT_NONE = 0x0,
    FAULT_ALIGNMENT = 0x1,
    FAULT_DEBUG = 0x2,
    FAULT_TRANSLATION = 0x5,
    FAULT_EXTERNAL = 0x8,
    FAULT_DOMAIN = 0x9,
    FAULT_EXTERNAL_ON_WALK = 0xc,
    FAULT_PERMISSION = 0xd,
    FAULT_ON_PAGE = 0x2,
} ArmFault;

/* Bits 1:0 of a first-level descriptor, which covers 1 MiB. It maps a section, or points to a
 * second-level table: a coarse one has 256 entries and a fine one 1024. */
typedef enum FirstLevelType {
    FIRST_LEVEL_FAULT,
    FIRST_LEVEL_COARSE,
    FIRST_LEVEL_SECTION,
    FIRST_LEVEL_FINE,
} FirstLevelType;

/* Bits 1:0 of a second-level descriptor. */
typedef enum SecondLevelType {
    SECOND_LEVEL_FAULT,
    SECOND_LEVEL_LARGE,
    SECOND_LEVEL_SMALL,
    SECOND_LEVEL_TINY,
} SecondLevelType;

typedef enum Rights {
    RIGHTS_NONE,
    RIGHTS_READ,
    RIGHTS_READ_WRITE
} Rights;

/* The result of a page table walk. */
typedef struct Mapping {
    uint32_t physical;
    uint32_t size;                      /* of the section or page; 0 if nothing is mapped */
    Rights rights;                      /* at this address */
    Rights page_rights;                 /* those that hold for the whole 4 KiB page around it */
    uint32_t fault;                     /* the fault status for an access that `rights` forbids */
    uint32_t first_level, second_level; /* the descriptors; 0 where there is none */
} Mapping;

/* The fast context switch extension (FCSE) gives each process a 32 MiB slot of the address space,
 * and moves addresses below 32 MiB into the running process's slot. The result, the "modified"
 * virtual address, is what the page tables translate. */
#define FCSE_SLOT_SIZE (32 * MIB)

static inline uint32_t modified_address(const ArmCpu *cpu, uint32_t address)
{
    return address < FCSE_SLOT_SIZE ? address | cpu->cp15.process_id : address;
}

static inline uint32_t domain_of(uint32_t first_level)
{
    return bits(first_level, 8, 5);
}

static inline bool points_to_table(uint32_t first_level)
{
    return first_level & 1;
}

/* Host pointers to the page tables, or NULL for a table that is not in RAM. */
const uint32_t *mmu_first_level_table(const ArmCpu *cpu);
const uint32_t *mmu_second_level_table(const ArmCpu *cpu, uint32_t first_level);

static inline uint32_t second_level_index(uint32_t first_level, uint32_t address)
{
    return (first_level & 3) == FIRST_LEVEL_FINE ? bits(address, 19, 10) : bits(address, 19, 12);
}

/* Translates a virtual address. Changes nothing, and raises no abort. */
Mapping mmu_walk(const ArmCpu *cpu, uint32_t address, bool privileged);

/* arm_tlb_enter() caches a walk's result in the TLB, if the whole page is RAM or ROM with the same
 * rights. arm_tlb_fill() does the walk first. */
void arm_tlb_enter(ArmCpu *cpu, uint32_t address, bool privileged, const Mapping *mapping);
void arm_tlb_fill(TcgCpu *tcg, uint32_t address, bool privileged);

/* Empties both TLBs. For changes that affect every entry, such as turning the MMU on. */
void arm_tlb_drop_all(ArmCpu *cpu);

/* The guest's CP15 operations on the TLB and the domain register. `modified` is an address after
 * FCSE. */
void arm_tlb_invalidate_all(ArmCpu *cpu);
void arm_tlb_invalidate_entry(ArmCpu *cpu, uint32_t modified);
void arm_tlb_write_domains(ArmCpu *cpu, uint32_t value);

/* Drops the user TLB's entries that the domain register now forbids. While `user_tlb_stale` is set,
 * this must be called before any use of that TLB. */
void arm_tlb_sync_user(ArmCpu *cpu);

#endif
