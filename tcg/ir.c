/* The IR's table of ops, and what the pure ones compute. */
#include "tcg/ir.h"

#define PURE      (IR_IS_PURE | IR_HAS_RESULT)
#define SYMMETRIC (PURE | IR_IS_COMMUTATIVE)
#define LEAVES    (IR_HAS_EFFECT | IR_MAY_LEAVE)

const IrOpInfo ir_op_info[IR_OPCODE_COUNT] = {
    [IR_NOP] = {"nop", 0},
    [IR_INSN] = {"insn", IR_HAS_EFFECT | IR_SHOWS_IMM},
    [IR_CONST] = {"const", PURE | IR_SHOWS_IMM},
    [IR_GET] = {"get", IR_HAS_RESULT},
    [IR_SET] = {"set", IR_HAS_EFFECT},
    [IR_DISCARD] = {"discard", IR_HAS_EFFECT | IR_SHOWS_IMM},
    [IR_READ_STATE] = {"read_state", IR_HAS_RESULT | IR_SHOWS_IMM},
    [IR_WRITE_STATE] = {"write_state", IR_HAS_EFFECT | IR_SHOWS_IMM},
    [IR_ADD] = {"add", SYMMETRIC},
    [IR_ADD_SCALED] = {"add_scaled", PURE | IR_SHOWS_IMM},
    [IR_ADD_CARRY] = {"add_carry", SYMMETRIC},
    [IR_SUB] = {"sub", PURE},
    [IR_SUB_CARRY] = {"sub_carry", PURE},
    [IR_AND] = {"and", SYMMETRIC},
    [IR_AND_NOT] = {"and_not", PURE},
    [IR_OR] = {"or", SYMMETRIC},
    [IR_XOR] = {"xor", SYMMETRIC},
    [IR_MUL] = {"mul", SYMMETRIC},
    [IR_MUL_HIGH_UNSIGNED] = {"mul_high_unsigned", SYMMETRIC},
    [IR_MUL_HIGH_SIGNED] = {"mul_high_signed", SYMMETRIC},
    [IR_SHL] = {"shl", PURE},
    [IR_SHR] = {"shr", PURE},
    [IR_SAR] = {"sar", PURE},
    [IR_ROR] = {"ror", PURE},
    [IR_CLZ] = {"clz", PURE},
    [IR_SIGN_EXTEND] = {"sign_extend", PURE | IR_SHOWS_IMM},
    [IR_COND_SUB] = {"cond_sub", PURE | IR_IS_CONDITION},
    [IR_COND_ADD] = {"cond_add", SYMMETRIC | IR_IS_CONDITION},
    [IR_COND_AND] = {"cond_and", SYMMETRIC | IR_IS_CONDITION},
    [IR_SELECT] = {"select", PURE},
    [IR_LOAD] = {"load", LEAVES | IR_HAS_RESULT},
    [IR_STORE] = {"store", LEAVES},
    [IR_PROBE] = {"probe", LEAVES | IR_HAS_RESULT | IR_SHOWS_IMM},
    [IR_LOAD_HOST] = {"load_host", IR_HAS_RESULT | IR_SHOWS_IMM},
    [IR_STORE_HOST] = {"store_host", IR_HAS_EFFECT | IR_SHOWS_IMM},
    [IR_CALL] = {"call", IR_HAS_EFFECT | IR_HAS_RESULT},
    [IR_POLL] = {"poll", LEAVES},
    [IR_JUMP] = {"jump", LEAVES | IR_SHOWS_IMM},
    [IR_JUMP_INDIRECT] = {"jump_indirect", LEAVES},
    [IR_TRANSFER] = {"transfer", LEAVES},
};

/* Tests a condition against the four flags of an operation. An odd condition is the opposite of
 * the even one before it, so only the even ones are listed. */
static bool condition_holds(IrCondition condition, uint32_t result, bool carry, bool overflow)
{
    bool zero = result == 0;
    bool negative = result >> 31;
    const bool holds[] = {
        [IR_EQ / 2] = zero,
        [IR_CARRY / 2] = carry,
        [IR_NEGATIVE / 2] = negative,
        [IR_OVERFLOW / 2] = overflow,
        [IR_HIGHER / 2] = carry && !zero,
        [IR_GE / 2] = negative == overflow,
        [IR_GT / 2] = negative == overflow && !zero,
    };

    return holds[condition / 2] != (condition & 1);
}

/* A signed overflow has happened if the sum's sign differs from that of both operands. */
static bool holds_after_addition(IrCondition condition, uint32_t a, uint32_t b, uint32_t carry_in)
{
    uint64_t wide = (uint64_t)a + b + carry_in;
    uint32_t sum = (uint32_t)wide;

    return condition_holds(condition, sum, wide >> 32, ((a ^ sum) & (b ^ sum)) >> 31);
}

uint32_t ir_evaluate(const IrOp *op, uint32_t a, uint32_t b, uint32_t c)
{
    switch (op->code) {
    case IR_CONST:
        return op->imm;
    case IR_ADD:
        return a + b;
    case IR_ADD_SCALED:
        return a + (b << op->imm);
    case IR_ADD_CARRY:
        return a + b + c;
    case IR_SUB:
        return a - b;
    case IR_SUB_CARRY:
        return a + ~b + c;
    case IR_AND:
        return a & b;
    case IR_AND_NOT:
        return a & ~b;
    case IR_OR:
        return a | b;
    case IR_XOR:
        return a ^ b;
    case IR_MUL:
        return a * b;
    case IR_MUL_HIGH_UNSIGNED:
        return (uint32_t)((uint64_t)a * b >> 32);
    case IR_MUL_HIGH_SIGNED:
        return (uint32_t)((uint64_t)((int64_t)(int32_t)a * (int32_t)b) >> 32);
    case IR_SHL:
        return a << (b & 31);
    case IR_SHR:
        return a >> (b & 31);
    case IR_SAR:
        return (uint32_t)((int32_t)a >> (b & 31));
    case IR_ROR:
        return a >> (b & 31) | a << (-b & 31);
    case IR_CLZ:
        return a ? (uint32_t)__builtin_clz(a) : 32;
    case IR_SIGN_EXTEND:
        return (uint32_t)(op->imm == 8 ? (int8_t)a : (int16_t)a);
    case IR_COND_SUB:
        return holds_after_addition(op->attr, a, ~b, 1); /* a - b is a + ~b + 1 */
    case IR_COND_ADD:
        return holds_after_addition(op->attr, a, b, c);
    case IR_COND_AND:
        return condition_holds(op->attr, a & b, false, false);
    case IR_SELECT:
        return c ? a : b;
    default:
        g_assert_not_reached();
    }
}
