/* The ARMv5 MMU: the table walk, and the upkeep of the software TLB that caches it. */
#ifndef TARGET_ARM_MMU_H
#define TARGET_ARM_MMU_H

#include "internals.h"

/* Bits 3:0 of the fault status registers. Where a page is meant, not a section, add FAULT_ON_PAGE.
 */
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

typedef enum FirstLevelType {
    FIRST_LEVEL_FAULT,
    FIRST_LEVEL_COARSE,
    FIRST_LEVEL_SECTION,
    FIRST_LEVEL_FINE,
} FirstLevelType;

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

typedef struct Mapping {
    uint32_t physical;
    uint32_t size;                      /* of the section or page; 0 if there is none */
    Rights rights;                      /* at this address */
    Rights page_rights;                 /* that hold throughout its 4 KiB page */
    uint32_t fault;                     /* the status to report for an access beyond `rights` */
    uint32_t first_level, second_level; /* the descriptors; 0 where there is none */
} Mapping;

/* The fast context switch extension moves the lowest 32 MiB to the running process's slot. */
#define FCSE_SLOT_SIZE (32u << 20)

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

/* The tables in host memory, or NULL where they do not lie in RAM. */
const uint32_t *mmu_first_level_table(const ArmCpu *cpu);
const uint32_t *mmu_second_level_table(const ArmCpu *cpu, uint32_t first_level);

static inline uint32_t second_level_index(uint32_t first_level, uint32_t address)
{
    return (first_level & 3) == FIRST_LEVEL_FINE ? bits(address, 19, 10) : bits(address, 19, 12);
}

Mapping mmu_walk(const ArmCpu *cpu, uint32_t address, bool privileged);

/* Enter a walk's result into the TLB, if the whole page is plain memory. */
void arm_tlb_enter(ArmCpu *cpu, uint32_t address, bool privileged, const Mapping *mapping);
void arm_tlb_fill(TcgCpu *tcg, uint32_t address, bool privileged);

/* For changes that alter the meaning of every descriptor. */
void arm_tlb_drop_all(ArmCpu *cpu);

/* The guest's own operations. */
void arm_tlb_invalidate_all(ArmCpu *cpu);
void arm_tlb_invalidate_entry(ArmCpu *cpu, uint32_t modified);
void arm_tlb_write_domains(ArmCpu *cpu, uint32_t value);

/* Must precede any use of the user TLB while `user_tlb_stale` is set. */
void arm_tlb_sync_user(ArmCpu *cpu);

#endif
