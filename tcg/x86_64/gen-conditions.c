/* Generators for conditions and selects. A fused condition is tested where it is used, so a
 * guest's comparison and branch become one `cmp` and one `jcc`. Even the `cmp` is left out if
 * the host's flags still hold its outcome. */
#include "codegen.h"

/* The host's condition code for each IrCondition, after a `cmp` or a `sub`. */
static const ConditionCode after_subtraction[] = {
    [IR_EQ] = CC_E,       [IR_NE] = CC_NE,
    [IR_CARRY] = CC_AE,   [IR_NO_CARRY] = CC_B,
    [IR_NEGATIVE] = CC_S, [IR_NOT_NEGATIVE] = CC_NS,
    [IR_OVERFLOW] = CC_O, [IR_NO_OVERFLOW] = CC_NO,
    [IR_HIGHER] = CC_A,   [IR_LOWER_OR_SAME] = CC_BE,
    [IR_GE] = CC_GE,      [IR_LT] = CC_L,
    [IR_GT] = CC_G,       [IR_LE] = CC_LE,
};

static Condition use_operands(Codegen *g, IrRef ref)
{
    const IrOp *op = &g->unit->ops[ref];
    Condition condition = {.ref = ref, .compares = true};

    condition.a = ra_use(&g->ra, op->a);
    condition.b = ra_use(&g->ra, op->b);
    condition.c = ra_use(&g->ra, op->c);
    return condition;
}

Condition use_condition(Codegen *g, IrRef ref)
{
    if (ir_is_fused(g->unit, &g->x86->optimiser.liveness, ref)) {
        return use_operands(g, ref);
    }
    return (Condition){.ref = ref, .a = ra_use(&g->ra, ref)};
}

/* Whether the host's flags answer the condition `op` already: they come from the same
 * comparison, or from computing a value that `op` only tests for zero or for its sign. `attr |
 * 1` maps a condition and its opposite to the same number. */
static bool host_flags_hold(const Codegen *g, const IrOp *op)
{
    uint64_t b = operand_identity(g, op->b);
    bool asks_sign_or_zero = (op->attr | 1) == IR_NE || (op->attr | 1) == IR_NOT_NEGATIVE;

    if (op->code == IR_COND_SUB && b == constant_identity(0) && asks_sign_or_zero &&
        g->flags.result == op->a) {
        return true;
    }
    return g->flags.operation == op->code && g->flags.a == operand_identity(g, op->a) &&
           g->flags.b == b && op->c == IR_NONE;
}

/* Adds into the scratch register, only for the sake of the flags. */
static void emit_addition(Codegen *g, const IrOp *op, const Condition *condition)
{
    if (op->c) {
        x86_move(g->as, RAX, condition->c);
        x86_unary(g->as, UNARY_NEG, RAX); /* sets the host's carry if c is not zero */
    }
    x86_move(g->as, RAX, condition->a);
    x86_alu(g->as, op->c ? ALU_ADC : ALU_ADD, x86_reg(RAX), condition->b);
}

static void emit_comparison(Codegen *g, const IrOp *op, const Condition *condition)
{
    Operand a = condition->a;
    Operand b = condition->b;

    if (op->code == IR_COND_ADD) {
        emit_addition(g, op, condition);
    } else if (op->code == IR_COND_AND) {
        x86_test(g->as, b.kind == OPERAND_MEM ? b : not_imm(g, a),
                 b.kind == OPERAND_MEM ? not_mem(g, a) : b);
    } else if (a.kind == OPERAND_REG && b.kind == OPERAND_IMM && b.value == 0) {
        x86_test(g->as, a, a);
    } else {
        x86_alu(g->as, ALU_CMP, not_imm(g, b.kind == OPERAND_MEM ? not_mem(g, a) : a), b);
    }
    g->flags = (HostFlags){
        .operation = op->c ? IR_NOP : op->code,
        .a = operand_identity(g, op->a),
        .b = operand_identity(g, op->b),
    };
}

/* Returns the condition code that tests `op`. After a subtraction x86's carry means "borrow",
 * the opposite of the IR's, and the table allows for that. After an addition the two agree, so
 * the table's answer is negated. x86's "above" always takes the carry as a borrow, so for that
 * the flag itself is inverted. */
static ConditionCode host_condition(Codegen *g, const IrOp *op)
{
    if (op->code == IR_COND_ADD && (op->attr | 1) == IR_NO_CARRY) {
        return after_subtraction[op->attr] ^ 1;
    }
    if (op->code == IR_COND_ADD && (op->attr | 1) == IR_LOWER_OR_SAME) {
        x86_complement_carry(g->as);
        invalidate_host_flags(g);
    }
    return after_subtraction[op->attr];
}

ConditionCode test_condition(Codegen *g, const Condition *condition)
{
    const IrOp *op = &g->unit->ops[condition->ref];

    if (ir_op_is(op, IR_IS_CONDITION) && host_flags_hold(g, op)) {
        return host_condition(g, op);
    }
    if (condition->compares) {
        emit_comparison(g, op, condition);
        return host_condition(g, op);
    }
    if (g->flags.result != condition->ref) {
        x86_alu(g->as, ALU_CMP, not_imm(g, condition->a), x86_imm(0));
        g->flags = (HostFlags){.result = condition->ref};
    }
    return CC_NE;
}

/* Computes a condition as the number 0 or 1. A fused condition emits nothing here. */
void gen_condition(Codegen *g, G_GNUC_UNUSED const IrOp *op)
{
    if (ir_is_fused(g->unit, &g->x86->optimiser.liveness, g->ra.now)) {
        return;
    }
    Condition condition = use_operands(g, g->ra.now);
    Reg to = ra_define(&g->ra, condition.a);

    x86_op(g->as, X86_SETCC + test_condition(g, &condition), 0, x86_reg(RAX));
    x86_op(g->as, X86_MOVZX_8, to, x86_reg(RAX));
}

void emit_choice(Codegen *g, Reg to, ConditionCode code, Operand if_true, Operand if_false)
{
    if (x86_is_reg(if_true, to) || (if_true.kind == OPERAND_IMM && !x86_is_reg(if_false, to))) {
        x86_move(g->as, to, if_true);
        x86_op(g->as, X86_CMOV + (code ^ 1), to, not_imm(g, if_false));
    } else {
        x86_move(g->as, to, if_false);
        x86_op(g->as, X86_CMOV + code, to, not_imm(g, if_true));
    }
}

void gen_select(Codegen *g, const IrOp *op)
{
    Condition condition = use_condition(g, op->c);
    Operand if_true = ra_use(&g->ra, op->a);
    Operand if_false = ra_use(&g->ra, op->b);
    Reg to = ra_define(&g->ra, if_false.kind == OPERAND_REG ? if_false : if_true);

    emit_choice(g, to, test_condition(g, &condition), if_true, if_false);
}
