/* The execution loop, which runs translated code. Only the vCPU thread calls it, without the device
 * lock. */
#ifndef CPU_EXEC_H
#define CPU_EXEC_H

#include "target-arm/cpu-state.h"

/* Runs guest code until the CPU falls asleep, stops (ArmStop) or has spent its instruction budget,
 * or until `*is_kicked` is set. Whoever sets that must then call tcg_request_exit(). If
 * `takes_interrupts` is false, it also returns when an interrupt is pending, instead of entering
 * it. */
void cpu_exec(ArmCpu *cpu, const atomic_bool *is_kicked, bool takes_interrupts);

/* Runs one instruction, or enters the abort that it causes. Ignores interrupts and breakpoints. */
void cpu_step(ArmCpu *cpu);

#endif
