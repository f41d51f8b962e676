/* Counts how often the instruction at each virtual address finishes. Create, read and free a
 * counter while the CPU is paused. */
#ifndef DEBUG_PROFILE_INSN_COUNTER_H
#define DEBUG_PROFILE_INSN_COUNTER_H

#include "target-arm/cpu.h"

typedef struct InsnCounter InsnCounter;

/* It starts out stopped. While it runs, no block is chained to another. */
InsnCounter *insn_counter_new(ArmCpu *cpu);
void insn_counter_free(InsnCounter *counter);
void insn_counter_start(InsnCounter *counter);
void insn_counter_stop(InsnCounter *counter);

/* Visit each count that is not 0. */
typedef void InsnCountVisitor(void *opaque, uint32_t address, bool privileged, uint64_t count);
void insn_counter_visit(const InsnCounter *counter, InsnCountVisitor *visit, void *opaque);

#endif
