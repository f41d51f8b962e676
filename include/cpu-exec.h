/* The execution loop. */
#ifndef CPU_EXEC_H
#define CPU_EXEC_H

#include "target-arm/cpu.h"

/* Run guest code, without the device lock, until the CPU falls asleep or `*wanted_back` is set.
 * Whoever sets that must then call tcg_request_exit(). */
void cpu_exec(ArmCpu *cpu, const atomic_bool *wanted_back);

#endif
