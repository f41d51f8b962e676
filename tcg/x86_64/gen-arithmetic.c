/* Generators for arithmetic, logic and shifts. */
#include "codegen.h"

/* Where a binary op finds its operands, and the register for its result. */
typedef struct Operands {
    Operand a, b;
    Reg to;
} Operands;

/* Whether the current op's only use is as the address of the access that follows it. It can then
 * be computed straight into rax, where the TLB check needs it. */
static bool is_next_address(const Codegen *g)
{
    const IrValueLife *life = &g->ra.lives[g->ra.now];
    const IrOp *user = &g->unit->ops[life->last_use];

    if (life->uses != 1 || life->last_use != g->ra.next_rcx_user || user->a != g->ra.now ||
        user->c) {
        return false;
    }
    for (const IrOp *op = &g->unit->ops[g->ra.now + 1]; op < user; op++) {
        if (op->code != IR_NOP && op->code != IR_CONST) {
            return false;
        }
    }
    return true;
}

/* Uses the operands and defines the result. A commutative op's operands are swapped if that puts
 * the result in the register of operand a. */
static Operands allocate(Codegen *g, const IrOp *op)
{
    bool is_sum = op->code == IR_ADD || op->code == IR_ADD_SCALED || op->code == IR_SUB;
    Operands o;

    o.a = ra_use(&g->ra, op->a);
    o.b = ra_use(&g->ra, op->b);
    if (is_sum && is_next_address(g)) {
        o.to = ra_define_in_rax(&g->ra);
    } else {
        bool b_ends_here = o.b.kind == OPERAND_REG && g->ra.lives[op->b].last_use == g->ra.now;

        o.to = ra_define(&g->ra, ir_op_is(op, IR_IS_COMMUTATIVE) && b_ends_here ? o.b : o.a);
    }
    if (ir_op_is(op, IR_IS_COMMUTATIVE) && x86_is_reg(o.b, o.to)) {
        o = (Operands){o.b, o.a, o.to};
    }
    return o;
}

/* Emits to = a OP b. x86 has only to = to OP b, so a is first copied to `to`. If b is in that
 * register, the copy would destroy it, so the work is done in rax. */
static void emit_alu(Codegen *g, X86Alu alu, Operands o)
{
    Reg work = x86_is_reg(o.b, o.to) && !x86_is_reg(o.a, o.to) ? RAX : o.to;

    x86_move(g->as, work, o.a);
    x86_alu(g->as, alu, x86_reg(work), o.b);
    x86_move(g->as, o.to, x86_reg(work));
}

/* Records that the host's flags are those of the condition op `operation` on a and b, and that
 * they describe the current op's result. `b` is an identity. */
static void record_host_flags(Codegen *g, IrOpcode operation, IrRef a, uint64_t b)
{
    g->flags = (HostFlags){operation, operand_identity(g, a), b, g->ra.now};
}

void gen_add(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (o.a.kind == OPERAND_REG && o.a.reg != o.to && o.b.kind != OPERAND_MEM) {
        x86_op(g->as, X86_LEA, o.to, x86_indexed(o.a.reg, o.b.reg, 0, o.b.value));
    } else if (o.b.kind == OPERAND_IMM) {
        /* Subtract -k. The front end expresses the flags of a + k as those of a - (-k), so a
         * condition that follows can then use the host's flags as they are. */
        o.b.value = -o.b.value;
        emit_alu(g, ALU_SUB, o);
        record_host_flags(g, IR_COND_SUB, op->a, constant_identity(o.b.value));
    } else {
        emit_alu(g, ALU_ADD, o);
        record_host_flags(g, IR_COND_ADD, op->a, operand_identity(g, op->b));
    }
}

void gen_add_scaled(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (o.a.kind == OPERAND_MEM && o.b.kind != OPERAND_REG) {
        x86_move(g->as, RAX, o.b);
        x86_shift(g->as, SHIFT_SHL, RAX, op->imm, false);
        x86_alu(g->as, ALU_ADD, x86_reg(RAX), o.a);
        x86_move(g->as, o.to, x86_reg(RAX));
        invalidate_host_flags(g);
        return;
    }
    Operand base = not_mem(g, o.a);
    Operand index = not_imm(g, not_mem(g, o.b));

    x86_op(g->as, X86_LEA, o.to, x86_indexed(base.reg, index.reg, op->imm, base.value));
}

/* `adc` needs operand c in the host's carry flag, and `sbb` needs its opposite there. `if_carry`
 * is the host's condition that holds if c is 1: CC_B if the flag equals c, and CC_AE if it is
 * inverted. */
void gen_with_carry(Codegen *g, const IrOp *op)
{
    Condition carry = use_condition(g, op->c);
    Operands o = allocate(g, op);
    ConditionCode if_carry = CC_AE;

    if (carry.compares) {
        if_carry = test_condition(g, &carry);
    } else {
        x86_alu(g->as, ALU_CMP, not_imm(g, carry.a), x86_imm(1));
    }
    if (if_carry != (op->code == IR_ADD_CARRY ? CC_B : CC_AE)) {
        x86_complement_carry(g->as);
    }
    emit_alu(g, op->code == IR_ADD_CARRY ? ALU_ADC : ALU_SBB, o);
    record_host_flags(g, IR_NOP, IR_NONE, 0);
}

void gen_sub(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (o.a.kind == OPERAND_IMM && o.a.value == 0) {
        x86_move(g->as, o.to, o.b);
        x86_unary(g->as, UNARY_NEG, o.to);
    } else {
        emit_alu(g, ALU_SUB, o);
    }
    record_host_flags(g, IR_COND_SUB, op->a, operand_identity(g, op->b));
}

void gen_logic(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);
    uint32_t mask = o.b.kind == OPERAND_IMM ? o.b.value : 0;

    if (op->code == IR_AND && (mask == 0xff || mask == 0xffff)) {
        x86_op(g->as, mask == 0xff ? X86_MOVZX_8 : X86_MOVZX_16, o.to, o.a);
    } else if (op->code == IR_XOR && mask == UINT32_MAX) {
        x86_move(g->as, o.to, o.a);
        x86_unary(g->as, UNARY_NOT, o.to);
    } else {
        emit_alu(g, op->code == IR_AND ? ALU_AND : op->code == IR_OR ? ALU_OR : ALU_XOR, o);
        record_host_flags(g, IR_NOP, IR_NONE, 0);
    }
}

void gen_and_not(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (g->x86->has_bmi && o.b.kind == OPERAND_REG) {
        x86_andn(g->as, o.to, o.b.reg, not_imm(g, o.a));
    } else {
        x86_move(g->as, RAX, o.b);
        x86_unary(g->as, UNARY_NOT, RAX);
        emit_alu(g, ALU_AND, (Operands){o.a, x86_reg(RAX), o.to});
    }
    record_host_flags(g, IR_NOP, IR_NONE, 0);
}

void gen_multiply(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (o.b.kind == OPERAND_IMM) {
        x86_multiply_imm(g->as, o.to, o.a, o.b.value);
    } else {
        x86_move(g->as, o.to, o.a);
        x86_op(g->as, X86_IMUL, o.to, o.b);
    }
    invalidate_host_flags(g);
}

/* Moves operand a to eax and b to ecx, and returns the register for the result. */
static Reg load_eax_and_ecx(Codegen *g, const IrOp *op)
{
    Operand a = ra_use(&g->ra, op->a);
    Operand b = ra_use(&g->ra, op->b);

    ra_clobber_rcx(&g->ra);
    Reg to = ra_define(&g->ra, a);

    x86_move(g->as, RAX, a);
    x86_move(g->as, RCX, b);
    invalidate_host_flags(g);
    return to;
}

void gen_multiply_high(Codegen *g, const IrOp *op)
{
    Reg to = load_eax_and_ecx(g, op);

    if (op->code == IR_MUL_HIGH_SIGNED) {
        x86_op(g->as, X86_MOVSXD, RAX, x86_reg(RAX));
        x86_op(g->as, X86_MOVSXD, RCX, x86_reg(RCX));
    }
    x86_op(g->as, X86_IMUL | X86_WIDE, RAX, x86_reg(RCX));
    x86_shift(g->as, SHIFT_SHR, RAX, 32, true);
    x86_move(g->as, to, x86_reg(RAX));
}

static void shift_by_constant(Codegen *g, const IrOp *op, X86Shift shift)
{
    Operands o = allocate(g, op);
    uint32_t count = o.b.value % 32;

    if (count == 0) {
        x86_move(g->as, o.to, o.a);
    } else if (shift == SHIFT_ROR && g->x86->has_bmi) {
        x86_rorx(g->as, o.to, o.a, count, false);
    } else if (shift == SHIFT_SHL && count == 1 && o.a.kind == OPERAND_REG) {
        x86_op(g->as, X86_LEA, o.to, x86_indexed(o.a.reg, o.a.reg, 0, 0));
    } else {
        x86_move(g->as, o.to, o.a);
        x86_shift(g->as, shift, o.to, count, false);
        g->flags = (HostFlags){.result = shift == SHIFT_ROR ? IR_NONE : g->ra.now};
    }
}

void gen_shift(Codegen *g, const IrOp *op)
{
    static const X86Shift shifts[] = {SHIFT_SHL, SHIFT_SHR, SHIFT_SAR, SHIFT_ROR};
    X86Shift shift = shifts[op->code - IR_SHL];

    if (g->unit->ops[op->b].code == IR_CONST) {
        shift_by_constant(g, op, shift);
    } else if (g->x86->has_bmi && shift != SHIFT_ROR) {
        Operand count = ra_use_reg_or_imm(&g->ra, op->b);
        Operand value = ra_use(&g->ra, op->a);
        Reg to = ra_define(&g->ra, value);

        x86_shiftx(g->as, shift, to, not_imm(g, value), count.reg);
    } else {
        Reg to = load_eax_and_ecx(g, op);

        x86_shift_by_cl(g->as, shift, RAX);
        x86_move(g->as, to, x86_reg(RAX));
    }
}

void gen_count_leading_zeros(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    if (g->x86->has_bmi) {
        x86_op(g->as, X86_LZCNT, o.to, o.a);
    } else {
        /* `bsr` gives the number n of the highest set bit, and the count is 31 - n, or n ^ 31. For
         * an operand of zero, n is taken as 63, which gives 32. */
        x86_op(g->as, X86_BSR, RAX, o.a);
        x86_move(g->as, o.to, x86_imm(63));
        x86_op(g->as, X86_CMOV + CC_NE, o.to, x86_reg(RAX));
        x86_alu(g->as, ALU_XOR, x86_reg(o.to), x86_imm(31));
    }
    invalidate_host_flags(g);
}

void gen_sign_extend(Codegen *g, const IrOp *op)
{
    Operands o = allocate(g, op);

    x86_op(g->as, op->imm == 8 ? X86_MOVSX_8 : X86_MOVSX_16, o.to, o.a);
}
