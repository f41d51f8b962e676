/* The pass that turns optimised IR into x86-64, one op at a time. */
#include "codegen.h"

#include <string.h>

Operand not_imm(Codegen *g, Operand operand)
{
    if (operand.kind != OPERAND_IMM) {
        return operand;
    }
    x86_move(g->as, RAX, operand);
    return x86_reg(RAX);
}

Operand not_mem(Codegen *g, Operand operand)
{
    if (operand.kind != OPERAND_MEM) {
        return operand;
    }
    x86_move(g->as, RAX, operand);
    return x86_reg(RAX);
}

StubInfo describe_stub(Codegen *g, StubKind kind)
{
    X86Backend *x86 = g->x86;
    PendingStore *stores = &x86->pending[x86->pending_count];
    uint32_t count = ra_list_pending(&g->ra, stores);

    /* Keep the new list only if it differs from the previous stub's, which it seldom does. */
    if (count > x86->pending_count ||
        memcmp(stores - count, stores, count * sizeof(*stores)) != 0) {
        x86->pending_count += count;
    }
    return (StubInfo){
        .kind = kind,
        .uncounted_insns = (uint8_t)(g->insns_before - g->insns_counted),
        .pending_count = (uint8_t)count,
        .first_pending = x86->pending_count - count,
        .pc_offset = g->insn_offset,
    };
}

static void gen_insn(Codegen *g, const IrOp *op)
{
    g->insn_offset = op->imm;
    g->x86->op_addresses[g->ra.now] = g->as->here;
    if (g->x86->cpu->counts_insns) {
        g->insns_before = g->insns_after;
        g->insns_after += op->aux;
    }
}

static void gen_set(Codegen *g, const IrOp *op)
{
    ra_set_global(&g->ra, op->imm, op->a);
}

static void gen_discard(Codegen *g, const IrOp *op)
{
    ra_discard_globals(&g->ra, op->imm);
}

/* `const` and `get` have no generator. A constant becomes an immediate of the op that uses it,
 * and a `get` only names the value that a global has on entry. */
static Generator *const generators[IR_OPCODE_COUNT] = {
    [IR_INSN] = gen_insn,
    [IR_SET] = gen_set,
    [IR_DISCARD] = gen_discard,
    [IR_READ_STATE] = gen_read_state,
    [IR_WRITE_STATE] = gen_write_state,
    [IR_ADD] = gen_add,
    [IR_ADD_SCALED] = gen_add_scaled,
    [IR_ADD_CARRY] = gen_with_carry,
    [IR_SUB_CARRY] = gen_with_carry,
    [IR_SUB] = gen_sub,
    [IR_AND] = gen_logic,
    [IR_AND_NOT] = gen_and_not,
    [IR_OR] = gen_logic,
    [IR_XOR] = gen_logic,
    [IR_MUL] = gen_multiply,
    [IR_MUL_HIGH_UNSIGNED] = gen_multiply_high,
    [IR_MUL_HIGH_SIGNED] = gen_multiply_high,
    [IR_SHL] = gen_shift,
    [IR_SHR] = gen_shift,
    [IR_SAR] = gen_shift,
    [IR_ROR] = gen_shift,
    [IR_CLZ] = gen_count_leading_zeros,
    [IR_SIGN_EXTEND] = gen_sign_extend,
    [IR_COND_SUB] = gen_condition,
    [IR_COND_ADD] = gen_condition,
    [IR_COND_AND] = gen_condition,
    [IR_SELECT] = gen_select,
    [IR_LOAD] = gen_load,
    [IR_STORE] = gen_store,
    [IR_PROBE] = gen_probe,
    [IR_LOAD_HOST] = gen_load_host,
    [IR_STORE_HOST] = gen_store_host,
    [IR_CALL] = gen_call,
    [IR_POLL] = gen_poll,
    [IR_JUMP] = gen_jump,
    [IR_JUMP_INDIRECT] = gen_jump_indirect,
    [IR_TRANSFER] = gen_transfer,
};

/* Leaves before the block's first instruction unless the budget covers the whole block. */
static void emit_budget_check(Codegen *g)
{
    x86_alu(g->as, ALU_CMP, x86_at(&g->x86->cpu->budget), x86_imm(g->block->insn_count));
    x86_jump_if(g->as, CC_L, x86_next_stub(g->x86));
    x86_add_stub(g->x86, (StubInfo){.kind = STUB_POLL, .pc_offset = g->insn_offset}, g->as->here);
}

void x86_generate(X86Backend *x86, const IrUnit *unit, const CodeWindow *window, Block *block)
{
    Codegen g;

    g.x86 = x86;
    g.as = &x86->as;
    g.unit = unit;
    g.window = window;
    g.block = block;
    g.insn_offset = window->entry;
    g.insns_before = g.insns_after = g.insns_counted = 0;
    invalidate_host_flags(&g);
    ra_init(&g.ra, x86, unit);

    block->code = low_pointer(x86->as.here);
    if (x86->cpu->counts_insns) {
        emit_budget_check(&g);
    }
    for (IrRef ref = ir_entry_value(x86->cpu->target->global_count); ref < unit->count; ref++) {
        const IrOp *op = &unit->ops[ref];

        if (generators[op->code]) {
            ra_begin_op(&g.ra, ref);
            generators[op->code](&g, op);
        }
    }
    block->code_size = x86->as.here - low_address(block->code);
}
