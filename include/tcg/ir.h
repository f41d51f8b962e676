/* The intermediate representation (IR): simple operations, or *ops*, that stand between the
 * guest's instructions and the host's.
 *
 * A *unit* is the IR of one block: a list of ops that is entered at the top, has no labels, and
 * may be left at many points. Each op defines at most one 32-bit value, which is named by the
 * op's index and never changes. This is static single assignment (SSA) form: to learn what a
 * value is, a pass looks at the one op that defines it. What does change, such as a guest
 * register, is a *global*, which `get` reads and `set` writes. Adding 8 to a register r2
 * becomes:
 *
 *     t1 = get r2
 *     t2 = const 8
 *     t3 = add t1, t2
 *     set r2, t3
 *
 * An op that faults leaves the unit with the globals as they are at that op. A front end must
 * therefore emit an instruction's `set`s after its accesses, so that the instruction can
 * restart. */
#ifndef TCG_IR_H
#define TCG_IR_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define IR_MAX_OPS     2048
#define IR_MAX_GLOBALS 32

/* The most bytes that one probe covers. A wider probe would cross a page boundary, and so fail,
 * more often. */
#define IR_MAX_PROBE_SPAN 256

/* The index of an op in its unit, and so the name of the op's value. */
typedef uint16_t IrRef;
#define IR_NONE 0

/* The comments use the names of IrOp's fields. The code base is TcgCpu.code_base. */
typedef enum IrOpcode {
    IR_NOP,
    IR_INSN,  /* a guest instruction starts at code base + imm; it counts as aux instructions */
    IR_CONST, /* the number imm */

    IR_GET,         /* the value of global number imm */
    IR_SET,         /* global number imm = a */
    IR_DISCARD,     /* the globals in the mask imm are undefined until they are set again */
    IR_READ_STATE,  /* the word imm bytes into the CPU state, which must not be a global */
    IR_WRITE_STATE, /* that word = a */

    IR_ADD,
    IR_ADD_SCALED, /* a + (b << imm), imm up to 3 */
    IR_ADD_CARRY,  /* a + b + c, where c is 0 or 1 */
    IR_SUB,
    IR_SUB_CARRY, /* a + ~b + c, where c is 0 or 1 */
    IR_AND,
    IR_AND_NOT, /* a & ~b */
    IR_OR,
    IR_XOR,
    IR_MUL,
    IR_MUL_HIGH_UNSIGNED, /* the upper half of the 64-bit product */
    IR_MUL_HIGH_SIGNED,
    IR_SHL, /* all four shifts take their count modulo 32 */
    IR_SHR,
    IR_SAR,
    IR_ROR,
    IR_CLZ,         /* count leading zeros; 32 if a is 0 */
    IR_SIGN_EXTEND, /* the low imm bits of a, where imm is 8 or 16 */

    /* Conditions: 1 if the IrCondition in attr holds for the flags that the operation would set,
     * else 0. So cond_sub with IR_LT is the signed comparison a < b. */
    IR_COND_SUB, /* a - b */
    IR_COND_ADD, /* a + b, or a + b + c if there is an operand c */
    IR_COND_AND, /* a & b */

    IR_SELECT, /* c ? a : b */

    /* Loads, stores and IR_JUMP may have an operand c, a *predicate*. If c is 0 the op is skipped,
     * and the value of a skipped load is b. For accesses, attr is an IrAccess. */
    IR_LOAD,  /* from virtual address a */
    IR_STORE, /* b to virtual address a */
    /* One TLB check for the imm bytes at virtual address a. Its value is their host address. If
     * they are not plain memory in one page, the instruction restarts in VARIANT_NO_SPECULATION. */
    IR_PROBE,
    IR_LOAD_HOST,  /* from host address a + imm, where a is a probe; cannot fault */
    IR_STORE_HOST, /* b to host address a + imm, where a is a probe; cannot fault */
    IR_CALL,       /* the result of helper number imm for (a, b); it must not touch globals */

    IR_POLL,          /* leave before the current guest instruction if an exit has been requested */
    IR_JUMP,          /* to code base + imm; attr is IrJumpFlags */
    IR_JUMP_INDIRECT, /* to virtual address a; attr is IrJumpFlags */
    /* Ends the unit with a helper that may change any state, as raising an exception does. Sets the
     * PC to code base + aux, calls helper number imm with (a, b), and jumps to the PC it leaves. */
    IR_TRANSFER,
    IR_OPCODE_COUNT
} IrOpcode;

/* Each even condition is followed by its opposite, so `condition ^ 1` negates. After a
 * subtraction, carry means "no borrow". HIGHER and LOWER_OR_SAME compare unsigned numbers; GE to
 * LE signed ones. */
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
    IR_ACCESS_WRITE = 1 << 4,     /* only for a probe: stores will use its address too */
    IR_ACCESS_TARGET_BIT = 1 << 5 /* the target defines it, and its slow path receives it */
} IrAccess;

typedef enum IrJumpFlags {
    IR_JUMP_CALL = 1 << 0,     /* a return to code base + aux is expected later */
    IR_JUMP_RETURN = 1 << 1,   /* a hint: this probably returns from the latest call */
    IR_JUMP_LIKELY = 1 << 2,   /* a hint: this jump is usually taken, as in a loop */
    IR_JUMP_REMAPPED = 1 << 3, /* the address space may have changed: look the target up again */
    IR_JUMP_VARIANT = 1 << 4,  /* restart the current instruction in the BlockVariant aux */
} IrJumpFlags;

typedef struct IrOp {
    uint8_t code;      /* IrOpcode */
    uint8_t attr;      /* an IrCondition, an IrAccess or IrJumpFlags, depending on the opcode */
    IrRef a, b, c;     /* the operands: earlier ops, or IR_NONE */
    uint32_t imm, aux; /* numbers that are known at translation time; see IrOpcode */
} IrOp;

typedef struct IrUnit {
    uint32_t count; /* of ops, including ops[0], which is a `nop` so that IR_NONE names no value */
    uint32_t insn_count; /* of guest instructions */
    IrOp ops[IR_MAX_OPS];
} IrUnit;

typedef enum IrProperty {
    IR_IS_PURE = 1 << 0,        /* computes a value from its operands alone */
    IR_IS_COMMUTATIVE = 1 << 1, /* in a and b */
    IR_IS_CONDITION = 1 << 2,
    IR_HAS_RESULT = 1 << 3,
    IR_HAS_EFFECT = 1 << 4, /* must run even if nothing uses its result */
    IR_MAY_LEAVE = 1 << 5,  /* the unit can be left here, so every global's value must be known */
    IR_SHOWS_IMM = 1 << 6,  /* listings print its imm */
} IrProperty;

typedef struct IrOpInfo {
    const char *name;
    uint32_t properties; /* IrProperty bits */
} IrOpInfo;

extern const IrOpInfo ir_op_info[IR_OPCODE_COUNT];

/* Whether the op has any of the IrProperty bits in `properties`. */
static inline bool ir_op_is(const IrOp *op, uint32_t properties)
{
    return (ir_op_info[op->code].properties & properties) != 0;
}

/* The size of an IrAccess in bytes. */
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

/* Appends an op and returns its value. The functions below are shorthands for common ops. */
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

/* 1 if a has any of the mask's bits set, else 0. */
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

/* Computes a pure op from the values of its operands; pass 0 for an absent one. Both the
 * interpreter and constant folding use this, so comparing those two cannot reveal a mistake in
 * it. */
uint32_t ir_evaluate(const IrOp *op, uint32_t a, uint32_t b, uint32_t c);

#endif
