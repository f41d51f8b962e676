/* Counts how often the instruction at each virtual address is executed. An instruction that aborts
 * is not counted. Create, read and free a counter while the CPU is paused. */
#ifndef DEBUG_COMMON_INSN_COUNTER_H
#define DEBUG_COMMON_INSN_COUNTER_H

#include "target-arm/cpu.h"

typedef struct InsnCounter InsnCounter;

/* A new counter is stopped. While it counts, block chaining is off, so that every block returns to
 * the execution loop. */
InsnCounter *insn_counter_new(ArmCpu *cpu);
void insn_counter_free(InsnCounter *counter);
void insn_counter_start(InsnCounter *counter);
void insn_counter_stop(InsnCounter *counter);

/* Visit each count that is not 0. */
typedef void InsnCountVisitor(void *opaque, uint32_t address, bool privileged, uint64_t count);
void insn_counter_visit(const InsnCounter *counter, InsnCountVisitor *visit, void *opaque);

#endif
