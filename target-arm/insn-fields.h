/* The fields that many ARM instructions share, with the manual's names. This is the layout of
 * `ands rd, rn, rm, lsl rs`:
 *
 *      31:28   27:26   25   24:21    20   19:16   15:12   11:8   7    6:5    4   3:0
 *     | cond |  0 0  | I  | opcode | S  |  Rn   |  Rd   |  Rs  | 0 | shift | 1 | Rm  |
 *
 * A field that only one family of instructions has is named in that family's translate-*.c. */
#ifndef TARGET_ARM_INSN_FIELDS_H
#define TARGET_ARM_INSN_FIELDS_H

#include "util/bits.h"

#define INSN_CONDITION  BIT_RANGE(31, 28)
#define INSN_IMMEDIATE  (1u << 25) /* I: the second operand is a constant */
#define INSN_ALU_OPCODE BIT_RANGE(24, 21)
#define INSN_BYTE       (1u << 22) /* B, in a load or store: a byte instead of a word */
#define INSN_SET_FLAGS  (1u << 20) /* S */
#define INSN_LOAD       (1u << 20) /* L, in a load or store: a load */

/* How the second operand, Rm, is shifted: by a constant count, or by the register Rs. */
#define INSN_RS                BIT_RANGE(11, 8)
#define INSN_SHIFT_COUNT       BIT_RANGE(11, 7)
#define INSN_SHIFT_TYPE        BIT_RANGE(6, 5)
#define INSN_SHIFT_BY_REGISTER (1u << 4)

typedef enum ShiftType {
    SHIFT_LSL,
    SHIFT_LSR,
    SHIFT_ASR,
    SHIFT_ROR
} ShiftType;

/* The first operand, or the base register of a load or store. */
static inline uint32_t rn_of(uint32_t insn)
{
    return bits(insn, 19, 16);
}

/* The destination, or the register that a store writes to memory. */
static inline uint32_t rd_of(uint32_t insn)
{
    return bits(insn, 15, 12);
}

/* The register with a shift's count, or with a multiplication's second factor. */
static inline uint32_t rs_of(uint32_t insn)
{
    return get_field(insn, INSN_RS);
}

/* The second operand. */
static inline uint32_t rm_of(uint32_t insn)
{
    return bits(insn, 3, 0);
}

/* A constant operand is eight bits, rotated right by an even number of places. */
static inline uint32_t immediate_rotation(uint32_t insn)
{
    return 2 * bits(insn, 11, 8);
}

static inline uint32_t rotated_immediate(uint32_t insn)
{
    return rotate_right(bits(insn, 7, 0), immediate_rotation(insn));
}

#endif
