/* The execution loop. */
#ifndef CPU_EXEC_H
#define CPU_EXEC_H

#include "target-arm/cpu-state.h"

/* Run guest code, without the device lock, until the CPU falls asleep, stops or has spent its
 * budget, or `*wanted_back` is set. Whoever sets that must then call tcg_request_exit(). Without
 * `takes_interrupts` it also returns in front of an interrupt. */
void cpu_exec(ArmCpu *cpu, const atomic_bool *wanted_back, bool takes_interrupts);

/* Run one instruction, or enter the abort that it causes. Ignores interrupts and breakpoints. */
void cpu_step(ArmCpu *cpu);

#endif
