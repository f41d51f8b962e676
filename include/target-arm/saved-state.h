/* The CPU's architectural state, for snapshots. It does not depend on how the translator keeps that
 * state: for example, the flags are plain CPSR bits here. */
#ifndef TARGET_ARM_SAVED_STATE_H
#define TARGET_ARM_SAVED_STATE_H

#include "target-arm/cpu.h"

/* Snapshots store the banks in this order: user, FIQ, IRQ, supervisor, abort, undefined. */
#define ARM_SAVED_BANKS 6

typedef struct ArmSavedState {
    uint32_t regs[13];    /* r0-r12 of all modes but FIQ */
    uint32_t fiq_regs[5]; /* r8-r12 of FIQ mode */
    uint32_t sp[ARM_SAVED_BANKS];
    uint32_t lr[ARM_SAVED_BANKS];
    uint32_t spsr[ARM_SAVED_BANKS];
    uint32_t pc;
    uint32_t cpsr;
    ArmCp15 cp15;
    ArmCp14 cp14;
    bool is_waiting;  /* ARM_WAITING */
    bool is_spinning; /* ARM_SPINNING */
    bool data_abort_pending;
} ArmSavedState;

/* Call these while the CPU is paused. Restoring accepts any values, and drops the TLB and all
 * translations. */
ArmSavedState arm_save_state(const ArmCpu *cpu);
void arm_restore_state(ArmCpu *cpu, const ArmSavedState *state);

#endif
