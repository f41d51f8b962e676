/* The execution loop. */
#ifndef CPU_EXEC_H
#define CPU_EXEC_H

#include "target-arm/cpu.h"

/* Run guest code, without the device lock, until the CPU falls asleep, stops or has spent its
 * budget, or `*wanted_back` is set. Whoever sets that must then call tcg_request_exit(). */
void cpu_exec(ArmCpu *cpu, const atomic_bool *wanted_back);

/* Run one instruction, or enter the abort that it causes. Ignores interrupts and breakpoints. */
void cpu_step(ArmCpu *cpu);

#endif
