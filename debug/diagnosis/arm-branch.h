/* Just enough decoding for tools that follow a guest's jumps without running them. */
#ifndef DEBUG_DIAGNOSIS_ARM_BRANCH_H
#define DEBUG_DIAGNOSIS_ARM_BRANCH_H

#include <stdbool.h>
#include <stdint.h>

#define ARM_ALWAYS 14 /* the condition code AL */

static inline uint32_t arm_condition(uint32_t insn)
{
    return insn >> 28;
}

static inline bool arm_is_branch(uint32_t insn)
{
    return (insn & 0x0f000000) == 0x0a000000; /* b */
}

static inline bool arm_is_call(uint32_t insn)
{
    return (insn & 0x0f000000) == 0x0b000000; /* bl */
}

/* The low 24 bits are a signed offset in words from the PC, which reads as `address` + 8. */
static inline uint32_t arm_branch_target(uint32_t insn, uint32_t address)
{
    return address + 8 + (uint32_t)((int32_t)(insn << 8) >> 6);
}

#endif
