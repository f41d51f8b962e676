/* The translator's counters as text, for `info jit` and -d jit_stats. The CPU must be paused. */
#ifndef MACHINE_JIT_COUNTERS_H
#define MACHINE_JIT_COUNTERS_H

#include "target-arm/cpu.h"

/* Returns a table without a final newline. Release it with g_free(). */
char *jit_counters_describe(const ArmCpu *cpu);

/* Writes the table to the log, if -d jit_stats is on. */
void jit_counters_log(const ArmCpu *cpu);

#endif
