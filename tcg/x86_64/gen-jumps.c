/* Generators for jumps, polls and calls of helpers. A near jump is chained straight to its
 * target's code. A far or indirect jump looks up the code key of its target's virtual address,
 * and goes to a checked entry. x86.h defines these terms, and chaining.c does the patching. */
#include "codegen.h"

/* Emits code that stores the pending lazy globals and updates the budget. It precedes jumps that
 * are usually taken. A side exit leaves this work to its stub or trampoline instead. */
static void sync_state(Codegen *g, uint32_t dead_globals)
{
    ra_store_pending(&g->ra, dead_globals);
    if (g->insns_after > g->insns_counted) {
        x86_emit_count_insns(g->x86, g->insns_after - g->insns_counted);
        g->insns_counted = g->insns_after;
        invalidate_host_flags(g);
    }
}

/* A jump finishes its guest instruction, so that instruction is counted, unless the jump
 * restarts it in another variant. */
static StubInfo describe_jump(Codegen *g, StubKind kind, const IrOp *op)
{
    StubInfo stub = describe_stub(g, kind);

    stub.pc_offset = op->imm;
    if (!(op->attr & IR_JUMP_VARIANT)) {
        stub.uncounted_insns = (uint8_t)(g->insns_after - g->insns_counted);
    }
    return stub;
}

static void load_helper(Codegen *g, const IrOp *op)
{
    x86_move_64(g->as, RAX, (uintptr_t)g->x86->cpu->target->helpers[op->imm].function);
}

void gen_call(Codegen *g, const IrOp *op)
{
    Operand a = ra_use(&g->ra, op->a);
    Operand b = ra_use(&g->ra, op->b);

    ra_clobber_rcx(&g->ra);
    if (op->b) {
        x86_store(g->as, x86_at(&g->x86->data->bounce), not_mem(g, b), 4);
    }
    x86_move(g->as, RCX, a);
    load_helper(g, op);
    x86_call(g->as, g->x86->thunks.call_helper);
    invalidate_host_flags(g);
    if (g->ra.lives[g->ra.now].last_use) {
        x86_move(g->as, ra_define(&g->ra, a), x86_reg(RAX));
    }
}

void gen_poll(Codegen *g, G_GNUC_UNUSED const IrOp *op)
{
    x86_emit_poll(g->x86, x86_next_stub(g->x86));
    x86_add_stub(g->x86, describe_stub(g, STUB_POLL), g->as->here);
    invalidate_host_flags(g);
}

/* Emits the code after a host `call`, to which the matching `ret` returns with the guest's PC in
 * ecx and its key in eax. The guest need not return to where it called from, so this is a far
 * jump, to be chained to the checked entry of the expected block. If that block's key is not
 * known now, the jump goes to find_block. */
static void emit_return_point(Codegen *g, const IrOp *op)
{
    X86Backend *x86 = g->x86;

    if (op->aux >= g->window->size || g->window->variant & VARIANT_SMALL_WINDOW) {
        x86_jump(g->as, x86->thunks.find_block);
        return;
    }
    StubInfo stub = {.kind = STUB_RETURN_POINT, .key = g->window->key + op->aux};

    stub.displacement = x86_jump(g->as, x86_next_stub(x86));
    x86_add_stub(x86, stub, x86->thunks.find_block);
}

static void emit_jump_to_stub(Codegen *g, const IrOp *op, StubInfo stub, const Condition *condition)
{
    uint32_t stub_address = x86_next_stub(g->x86);

    if (op->c) {
        stub.displacement = x86_jump_if(g->as, test_condition(g, condition), stub_address);
    } else {
        stub.displacement = (op->attr & IR_JUMP_CALL ? x86_call : x86_jump)(g->as, stub_address);
    }
    x86_add_stub(g->x86, stub, g->as->here);
    if (op->attr & IR_JUMP_CALL) {
        emit_return_point(g, op);
    }
}

/* A conditional far jump leaves the lookup of its key to its trampoline, so that it costs
 * nothing when it is not taken. */
static void jump_far(Codegen *g, const IrOp *op, const Condition *condition)
{
    StubInfo stub = {.kind = STUB_KEYED_JUMP};

    if (op->c) {
        stub = describe_jump(g, STUB_FAR_JUMP, op);
        stub.key = g->window->key;
    } else {
        sync_state(g, 0);
        x86_emit_far_target(g->x86, op->imm, g->window->privileged);
    }
    emit_jump_to_stub(g, op, stub, condition);
}

/* A loop within one block needs no stub, because its target is known already. */
static void jump_to_own_head(Codegen *g, const IrOp *op, const Condition *condition)
{
    uint32_t head = low_address(g->block->code);

    sync_state(g, g->block->dead_on_entry);
    if (op->c) {
        x86_jump_if(g->as, test_condition(g, condition), head);
    } else {
        x86_jump(g->as, head);
    }
}

static void jump_near(Codegen *g, const IrOp *op, const Condition *condition)
{
    uint32_t variant =
        op->attr & IR_JUMP_VARIANT ? op->aux : g->window->variant & VARIANT_SMALL_WINDOW;

    if (op->attr == IR_JUMP_LIKELY && op->imm == g->window->entry &&
        variant == g->window->variant && !g->window->unchained) {
        jump_to_own_head(g, op, condition);
        return;
    }
    if ((!op->c && !(op->attr & IR_JUMP_VARIANT)) || op->attr & IR_JUMP_LIKELY) {
        sync_state(g, 0);
    }
    StubInfo stub =
        describe_jump(g, op->c || op->attr & IR_JUMP_CALL ? STUB_NEAR_JUMP : STUB_LAST_JUMP, op);

    stub.key = g->window->key + op->imm;
    stub.variant = (uint8_t)variant;
    emit_jump_to_stub(g, op, stub, condition);
}

void gen_jump(Codegen *g, const IrOp *op)
{
    Condition condition = op->c ? use_condition(g, op->c) : (Condition){.ref = IR_NONE};
    bool is_near = op->imm < g->window->size && !(op->attr & IR_JUMP_REMAPPED);

    (is_near ? jump_near : jump_far)(g, op, &condition);
}

void gen_jump_indirect(Codegen *g, const IrOp *op)
{
    sync_state(g, 0);
    x86_move(g->as, RCX, ra_use(&g->ra, op->a));
    /* A return needs no poll. A guest that does nothing but return soon reaches the bottom of the
     * host's stack, where the enter thunk polls. */
    if (op->attr & IR_JUMP_RETURN) {
        x86_emit_key_lookup(g->x86, g->window->privileged);
        x86_return(g->as);
        return;
    }
    x86_emit_poll(g->x86, g->x86->thunks.leave_at_ecx);
    x86_emit_jump_cache_lookup(g->x86);
    x86_emit_key_lookup(g->x86, g->window->privileged);
    if (op->attr & IR_JUMP_CALL) {
        x86_call_reg(g->as, RDX);
        emit_return_point(g, op);
    } else {
        x86_jump_to_reg(g->as, RDX);
    }
}

void gen_transfer(Codegen *g, const IrOp *op)
{
    TcgCpu *cpu = g->x86->cpu;

    sync_state(g, 0);
    x86_move(g->as, RAX, x86_at(&cpu->code_base));
    x86_alu(g->as, ALU_ADD, x86_reg(RAX), x86_imm(op->aux));
    x86_store(g->as, x86_at(&cpu->pc), x86_reg(RAX), 4);
    x86_move(g->as, RAX, ra_use(&g->ra, op->a));
    x86_move(g->as, RDX, ra_use(&g->ra, op->b));
    x86_move(g->as, RCX, x86_reg(RAX));
    load_helper(g, op);
    x86_jump(g->as, g->x86->thunks.transfer);
}
