/* Constant and copy propagation, algebraic simplification and common subexpression elimination,
 * in one forward pass that copies the unit op by op.
 *
 * Each simplify_...() function is a rule. It receives an op whose operands have been simplified
 * already, and returns a value that can take the op's place, or IR_NONE if the rule does not
 * apply. Ops that a rule makes unnecessary stay in the unit until the liveness pass removes
 * them. */
#include "tcg/opt/passes.h"

#include <string.h>

#define RECENT_SLOTS 128

/* An equal earlier op is reused only within this many ops. Its value has to stay in a register
 * meanwhile, and registers are scarce. */
#define REUSE_DISTANCE 12

typedef struct Propagation {
    IrUnit *out;
    IrRef code_base;               /* the value of the code base, which no unit changes */
    IrRef current[IR_MAX_GLOBALS]; /* each global's value; IR_NONE after a `discard` */
    IrRef recent[RECENT_SLOTS];    /* a hash table of recent pure ops, to find equal ones */
} Propagation;

static IrRef simplify(Propagation *p, IrOp op);

static const IrOp *op_at(const Propagation *p, IrRef ref)
{
    return &p->out->ops[ref];
}

static bool is_const(const Propagation *p, IrRef ref)
{
    return op_at(p, ref)->code == IR_CONST;
}

static bool is_const_equal(const Propagation *p, IrRef ref, uint32_t value)
{
    return is_const(p, ref) && op_at(p, ref)->imm == value;
}

/* Whether `ref` is an op with opcode `code` whose operand b is a constant. */
static bool has_const_operand(const Propagation *p, IrRef ref, IrOpcode code)
{
    return op_at(p, ref)->code == code && is_const(p, op_at(p, ref)->b);
}

/* The number that is operand b of such an op. */
static uint32_t const_operand(const Propagation *p, IrRef ref)
{
    return op_at(p, op_at(p, ref)->b)->imm;
}

/* Emits a pure op, or returns an equal one that was emitted recently. */
static IrRef emit_shared(Propagation *p, IrOp op)
{
    uint32_t mix = op.imm + op.code * 61u + op.attr * 7u + op.a * 131u + op.b * 1031u + op.c * 17u;
    IrRef *slot = &p->recent[(mix * 0x9e3779b1u >> 16) % RECENT_SLOTS];
    bool costs_no_register = op.code == IR_CONST || ir_op_is(&op, IR_IS_CONDITION);

    if (memcmp(op_at(p, *slot), &op, sizeof(op)) != 0 ||
        (!costs_no_register && p->out->count - *slot > REUSE_DISTANCE)) {
        *slot = ir_emit(p->out, op);
    }
    return *slot;
}

static IrRef constant(Propagation *p, uint32_t value)
{
    return emit_shared(p, (IrOp){.code = IR_CONST, .imm = value});
}

/* Returns the simplified value of the op `code` for a and the constant b. */
static IrRef with_const(Propagation *p, IrOpcode code, IrRef a, uint32_t b)
{
    return simplify(p, (IrOp){.code = code, .a = a, .b = constant(p, b)});
}

static IrRef invert_condition(Propagation *p, IrRef condition)
{
    IrOp inverse = *op_at(p, condition);

    inverse.attr ^= 1;
    return emit_shared(p, inverse);
}

/* A guest without extension instructions narrows a value with two shifts, such as (x << 16) >>
 * 16. That is a mask if the right shift is logical, and a sign extension if it is arithmetic. */
static IrRef simplify_right_shift(Propagation *p, const IrOp *op, uint32_t count)
{
    if (!has_const_operand(p, op->a, IR_SHL) || const_operand(p, op->a) != count) {
        return IR_NONE;
    }
    IrRef source = op_at(p, op->a)->a;

    if (op->code == IR_SHR) {
        return with_const(p, IR_AND, source, UINT32_MAX >> count % 32);
    }
    if (count == 16 || count == 24) {
        return simplify(p, (IrOp){.code = IR_SIGN_EXTEND, .a = source, .imm = 32 - count});
    }
    return IR_NONE;
}

/* x + 0 is x, and (x + k1) + k2 is x + (k1 + k2). */
static IrRef simplify_add_const(Propagation *p, const IrOp *op, uint32_t b)
{
    /* Additions are merged only if x is the code base, which is always in memory. Any other x would
     * have to be kept in a register for longer. */
    if (has_const_operand(p, op->a, IR_ADD) && op_at(p, op->a)->a == p->code_base) {
        return with_const(p, IR_ADD, p->code_base, const_operand(p, op->a) + b);
    }
    return b == 0 ? op->a : IR_NONE;
}

/* x | k is x if k is 0, or if the `or`s that made x have set all of k's bits already. */
static IrRef simplify_or_const(const Propagation *p, const IrOp *op, uint32_t b)
{
    for (IrRef value = op->a; has_const_operand(p, value, IR_OR); value = op_at(p, value)->a) {
        b &= ~const_operand(p, value);
    }
    return b == 0 ? op->a : IR_NONE;
}

/* For a condition c, c != 0 is c, and c == 0 is the opposite condition. */
static IrRef simplify_compare_with_zero(Propagation *p, const IrOp *op)
{
    if (ir_op_is(op_at(p, op->a), IR_IS_CONDITION) && op->attr <= IR_NE) {
        return op->attr == IR_NE ? op->a : invert_condition(p, op->a);
    }
    return IR_NONE;
}

/* The rules for an op whose operand b is the constant `b`. `sub` and `and_not` become `add` and
 * `and`, so that later rules and passes have fewer forms to recognise. */
static IrRef simplify_with_const(Propagation *p, const IrOp *op, uint32_t b)
{
    switch (op->code) {
    case IR_ADD:
        return simplify_add_const(p, op, b);
    case IR_SUB:
        return with_const(p, IR_ADD, op->a, -b);
    case IR_AND_NOT:
        return with_const(p, IR_AND, op->a, ~b);
    case IR_AND:
        return b == 0 ? op->b : b == UINT32_MAX ? op->a : IR_NONE;
    case IR_OR:
        return simplify_or_const(p, op, b);
    case IR_SHR:
    case IR_SAR:
        return b == 0 ? op->a : simplify_right_shift(p, op, b);
    case IR_XOR:
    case IR_SHL:
    case IR_ROR:
        return b == 0 ? op->a : IR_NONE;
    case IR_COND_SUB:
        return b == 0 ? simplify_compare_with_zero(p, op) : IR_NONE;
    default:
        return IR_NONE;
    }
}

/* base + (x << k), the address of an array element, is one op if k is at most 3. */
static IrRef simplify_scaled_add(Propagation *p, IrRef base, IrRef index)
{
    /* The shift must be the previous op. An older one probably has other users, and is computed
     * anyway. */
    if (index + 1u != p->out->count || !has_const_operand(p, index, IR_SHL) ||
        const_operand(p, index) > 3) {
        return IR_NONE;
    }
    return emit_shared(p, (IrOp){.code = IR_ADD_SCALED,
                                 .a = base,
                                 .b = op_at(p, index)->a,
                                 .imm = const_operand(p, index)});
}

static bool are_opposites(const Propagation *p, IrRef first, IrRef second)
{
    IrOp inverse = *op_at(p, first);

    inverse.attr ^= 1;
    return ir_op_is(&inverse, IR_IS_CONDITION) &&
           memcmp(&inverse, op_at(p, second), sizeof(inverse)) == 0;
}

/* Conditional guest instructions in a row produce nested selects on one condition. Within a
 * branch of the outer select, the inner one's outcome is known: c ? (c ? x : y) : z is c ? x :
 * z. */
static IrRef simplify_select(Propagation *p, const IrOp *op)
{
    const IrOp *if_true = op_at(p, op->a);
    const IrOp *if_false = op_at(p, op->b);

    if (is_const(p, op->c)) {
        return op_at(p, op->c)->imm ? op->a : op->b;
    }
    if (if_true->code == IR_SELECT && if_true->c == op->c) {
        return simplify(p, (IrOp){.code = IR_SELECT, .a = if_true->a, .b = op->b, .c = op->c});
    }
    if (if_false->code == IR_SELECT &&
        (if_false->c == op->c || are_opposites(p, if_false->c, op->c))) {
        IrRef otherwise = if_false->c == op->c ? if_false->b : if_false->a;

        return simplify(p, (IrOp){.code = IR_SELECT, .a = op->a, .b = otherwise, .c = op->c});
    }
    return op->a == op->b ? op->a : IR_NONE;
}

static IrRef apply_rules(Propagation *p, const IrOp *op)
{
    if (op->code == IR_SELECT) {
        return simplify_select(p, op);
    }
    if (op->c == IR_NONE && is_const(p, op->b)) {
        return simplify_with_const(p, op, op_at(p, op->b)->imm);
    }
    if (op->code == IR_ADD) {
        return simplify_scaled_add(p, op->a, op->b);
    }
    if (op->a == op->b && (op->code == IR_AND || op->code == IR_OR)) {
        return op->a;
    }
    return IR_NONE;
}

static bool is_absent_or_const(const Propagation *p, IrRef ref)
{
    return ref == IR_NONE || is_const(p, ref);
}

/* Returns the value of a pure op. If all operands are constants it is computed now (constant
 * folding). Otherwise a constant is moved to operand b where possible, since the rules look for
 * it only there. */
static IrRef simplify(Propagation *p, IrOp op)
{
    if (is_absent_or_const(p, op.a) && is_absent_or_const(p, op.b) && is_absent_or_const(p, op.c)) {
        return constant(
            p, ir_evaluate(&op, op_at(p, op.a)->imm, op_at(p, op.b)->imm, op_at(p, op.c)->imm));
    }
    if (ir_op_is(&op, IR_IS_COMMUTATIVE) && is_const(p, op.a)) {
        IrRef first = op.a;

        op.a = op.b;
        op.b = first;
    }
    IrRef simpler = apply_rules(p, &op);

    return simpler != IR_NONE ? simpler : emit_shared(p, op);
}

static void discard(Propagation *p, IrOp op)
{
    for (uint32_t rest = op.imm; rest; rest &= rest - 1) {
        p->current[__builtin_ctz(rest)] = IR_NONE;
    }
    ir_emit(p->out, op);
}

/* Emits what is left of `op`, whose operands refer to the output unit, and returns its value. */
static IrRef rewrite(Propagation *p, IrOp op)
{
    if (ir_op_is(&op, IR_IS_PURE)) {
        return simplify(p, op);
    }
    switch (op.code) {
    case IR_GET: /* a discarded global may read as anything */
        return p->current[op.imm] != IR_NONE ? p->current[op.imm] : constant(p, 0);
    case IR_SET:
        if (p->current[op.imm] != op.a) {
            p->current[op.imm] = op.a;
            ir_emit(p->out, op);
        }
        return IR_NONE;
    case IR_DISCARD:
        discard(p, op);
        return IR_NONE;
    default:
        break;
    }
    /* A constant predicate means that the op runs either never or always. */
    if (is_const_equal(p, op.c, 0)) {
        return op.b; /* the value of a skipped load */
    }
    if (is_const(p, op.c)) {
        op.c = IR_NONE;
        op.b = op.code == IR_LOAD ? IR_NONE : op.b;
    }
    return ir_emit(p->out, op);
}

/* Whether the op is an unconditional jump, after which no op can run. */
static bool ends_unit(const IrOp *op)
{
    return op->code >= IR_JUMP && op->c == IR_NONE;
}

void ir_propagate(const TcgTarget *target, const IrUnit *in, IrUnit *out)
{
    Propagation p = {.out = out, .code_base = ir_entry_value(target->code_base_global)};
    IrRef renamed[IR_MAX_OPS]; /* for each value of `in`, the same value in `out` */

    ir_reset(out);
    for (uint32_t global = 0; global < target->global_count; global++) {
        p.current[global] = ir_get(out, global);
    }
    renamed[IR_NONE] = IR_NONE;
    for (uint32_t i = 1; i < in->count && !ends_unit(&out->ops[out->count - 1]); i++) {
        IrOp op = in->ops[i];

        op.a = renamed[op.a];
        op.b = renamed[op.b];
        op.c = renamed[op.c];
        renamed[i] = rewrite(&p, op);
    }
}
