/* The intermediate representation. A unit is a straight list of ops with one entry and many exits.
 * Each op defines at most one 32-bit value, named by the op's index and never changed. The guest's
 * registers are "globals", read by `get` and written by `set`. */
#ifndef TCG_IR_H
#define TCG_IR_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define IR_MAX_OPS     2048
#define IR_MAX_GLOBALS 32

/* The wider a probe, the more often it straddles two pages. */
#define IR_MAX_PROBE_SPAN 256

typedef uint16_t IrRef;
#define IR_NONE 0

typedef enum IrOpcode {
    IR_NOP,
    IR_INSN, /* a guest instruction starts, imm bytes from the code base; it counts as aux */
    IR_CONST,

    IR_GET,         /* global imm */
    IR_SET,         /* global imm = a */
    IR_DISCARD,     /* the globals in the mask imm no longer mean anything */
    IR_READ_STATE,  /* the word imm bytes into the CPU state; not a global */
    IR_WRITE_STATE, /* that word = a */

    IR_ADD,
    IR_ADD_SCALED, /* a + (b << imm), imm up to 3 */
    IR_ADD_CARRY,  /* a + b + c, where c is 0 or 1 */
    IR_SUB,
    IR_SUB_CARRY, /* a + ~b + c, likewise */
    IR_AND,
    IR_AND_NOT, /* a & ~b */
    IR_OR,
    IR_XOR,
    IR_MUL,
    IR_MUL_HIGH_UNSIGNED,
    IR_MUL_HIGH_SIGNED,
    IR_SHL, /* all four shifts take their count modulo 32 */
    IR_SHR,
    IR_SAR,
    IR_ROR,
    IR_CLZ,
    IR_SIGN_EXTEND, /* from imm bits, 8 or 16 */

    /* 1 if the IrCondition attr holds for the flags of an operation, else 0. */
    IR_COND_SUB, /* a - b */
    IR_COND_ADD, /* a + b, + c if there is one */
    IR_COND_AND, /* a & b */
    IR_SELECT,   /* c ? a : b */

    /* From here on an op with an operand c does nothing unless c is non-zero. */
    IR_LOAD,       /* from virtual address a, as the IrAccess attr says; b if it does nothing */
    IR_STORE,      /* b to virtual address a */
    IR_PROBE,      /* the host address of the imm bytes at a; else retry as a careful unit */
    IR_LOAD_HOST,  /* from the probed address a, + imm */
    IR_STORE_HOST, /* b to the probed address a, + imm */
    IR_CALL,       /* helper imm (a, b), which must not touch globals */

    IR_POLL,          /* leave, in front of this instruction, if an exit was requested */
    IR_JUMP,          /* to imm bytes from the code base; attr is IrJumpFlags */
    IR_JUMP_INDIRECT, /* to virtual address a */
    IR_TRANSFER,      /* set the PC to code base + aux, call helper imm (a, b), go to the PC */
    IR_OPCODE_COUNT
} IrOpcode;

/* Each even condition is followed by its opposite. Carry means "no borrow" after a subtraction. */
typedef enum IrCondition {
    IR_EQ,
    IR_NE,
    IR_CARRY,
    IR_NO_CARRY,
    IR_NEGATIVE,
    IR_NOT_NEGATIVE,
    IR_OVERFLOW,
    IR_NO_OVERFLOW,
    IR_HIGHER,
    IR_LOWER_OR_SAME,
    IR_GE,
    IR_LT,
    IR_GT,
    IR_LE,
} IrCondition;

typedef enum IrAccess {
    IR_ACCESS_8 = 0,
    IR_ACCESS_16 = 1,
    IR_ACCESS_32 = 2,
    IR_ACCESS_SIZE_MASK = 3,
    IR_ACCESS_SIGNED = 1 << 2,
    IR_ACCESS_PRIVILEGED = 1 << 3,
    IR_ACCESS_WRITE = 1 << 4,     /* of a probe: stores will go through it too */
    IR_ACCESS_TARGET_BIT = 1 << 5 /* for the target's slow path to interpret */
} IrAccess;

typedef enum IrJumpFlags {
    IR_JUMP_CALL = 1 << 0,     /* a return to code base + aux is expected later */
    IR_JUMP_RETURN = 1 << 1,   /* probably the return from the latest call */
    IR_JUMP_LIKELY = 1 << 2,   /* a conditional jump that is usually taken */
    IR_JUMP_REMAPPED = 1 << 3, /* the address space may have changed: look the target up again */
    IR_JUMP_VARIANT = 1 << 4,  /* back to the start of this instruction, in the variant aux */
} IrJumpFlags;

typedef struct IrOp {
    uint8_t code; /* IrOpcode */
    uint8_t attr;
    IrRef a, b, c;
    uint32_t imm;
    uint32_t aux;
} IrOp;

typedef struct IrUnit {
    uint32_t count; /* ops[0] is unused, so that IR_NONE names no value */
    uint32_t insn_count;
    IrOp ops[IR_MAX_OPS];
} IrUnit;

typedef enum IrProperty {
    IR_IS_PURE = 1 << 0,        /* computes a value from its operands alone */
    IR_IS_COMMUTATIVE = 1 << 1, /* in a and b */
    IR_IS_CONDITION = 1 << 2,
    IR_HAS_RESULT = 1 << 3,
    IR_HAS_EFFECT = 1 << 4, /* must run even if nothing uses its result */
    IR_MAY_LEAVE = 1 << 5,  /* the unit can end here, so every global must be recoverable */
    IR_SHOWS_IMM = 1 << 6,
} IrProperty;

typedef struct IrOpInfo {
    const char *name;
    uint32_t properties;
} IrOpInfo;

extern const IrOpInfo ir_op_info[IR_OPCODE_COUNT];

static inline bool ir_op_is(const IrOp *op, uint32_t properties)
{
    return (ir_op_info[op->code].properties & properties) != 0;
}

static inline uint32_t ir_access_size(uint32_t access)
{
    return 1u << (access & IR_ACCESS_SIZE_MASK);
}

static inline void ir_reset(IrUnit *unit)
{
    unit->ops[IR_NONE] = (IrOp){.code = IR_NOP};
    unit->count = 1;
    unit->insn_count = 0;
}

static inline IrRef ir_emit(IrUnit *unit, IrOp op)
{
    g_assert(unit->count < IR_MAX_OPS);
    unit->ops[unit->count] = op;
    return (IrRef)unit->count++;
}

static inline IrRef ir_const(IrUnit *unit, uint32_t value)
{
    return ir_emit(unit, (IrOp){.code = IR_CONST, .imm = value});
}

static inline IrRef ir_binary(IrUnit *unit, IrOpcode code, IrRef a, IrRef b)
{
    return ir_emit(unit, (IrOp){.code = code, .a = a, .b = b});
}

static inline IrRef ir_binary_imm(IrUnit *unit, IrOpcode code, IrRef a, uint32_t b)
{
    return ir_binary(unit, code, a, ir_const(unit, b));
}

static inline IrRef ir_condition(IrUnit *unit, IrOpcode code, IrCondition condition, IrRef a,
                                 IrRef b)
{
    return ir_emit(unit, (IrOp){.code = code, .attr = condition, .a = a, .b = b});
}

static inline IrRef ir_compare_imm(IrUnit *unit, IrCondition condition, IrRef a, uint32_t b)
{
    return ir_condition(unit, IR_COND_SUB, condition, a, ir_const(unit, b));
}

/* 1 if a has any of the mask's bits. */
static inline IrRef ir_any_bit(IrUnit *unit, IrRef a, uint32_t mask)
{
    return ir_condition(unit, IR_COND_AND, IR_NE, a, ir_const(unit, mask));
}

static inline IrRef ir_select(IrUnit *unit, IrRef condition, IrRef if_true, IrRef if_false)
{
    return ir_emit(unit, (IrOp){.code = IR_SELECT, .a = if_true, .b = if_false, .c = condition});
}

static inline IrRef ir_get(IrUnit *unit, uint32_t global)
{
    return ir_emit(unit, (IrOp){.code = IR_GET, .imm = global});
}

static inline void ir_set(IrUnit *unit, uint32_t global, IrRef value)
{
    ir_emit(unit, (IrOp){.code = IR_SET, .a = value, .imm = global});
}

static inline IrRef ir_read_state(IrUnit *unit, uint32_t offset)
{
    return ir_emit(unit, (IrOp){.code = IR_READ_STATE, .imm = offset});
}

static inline void ir_write_state(IrUnit *unit, uint32_t offset, IrRef value)
{
    ir_emit(unit, (IrOp){.code = IR_WRITE_STATE, .a = value, .imm = offset});
}

/* What a pure op computes. The interpreter and constant folding share this one definition. */
uint32_t ir_evaluate(const IrOp *op, uint32_t a, uint32_t b, uint32_t c);

#endif
