/* Leaving a block. A jump within the code window is chained straight to its target's code. Any
 * other looks up the code key of its virtual target, and enters a block that checks the key. */
#include "codegen.h"

/* What an exit that the block will probably take does in line: bring the CPU state up to date. */
static void settle_state(Codegen *g, uint32_t needless_globals)
{
    ra_store_pending(&g->ra, needless_globals);
    if (g->insns_after > g->insns_charged) {
        x86_emit_charge(g->x86, g->insns_after - g->insns_charged);
        g->insns_charged = g->insns_after;
        forget_flags(g);
    }
}

static Site describe_jump(Codegen *g, SiteKind kind, const IrOp *op)
{
    Site site = describe_site(g, kind);

    site.pc_offset = op->imm;
    if (!(op->attr & IR_JUMP_VARIANT)) {
        site.uncharged = (uint8_t)(g->insns_after - g->insns_charged);
    }
    return site;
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
    forget_flags(g);
    if (g->ra.lives[g->ra.now].last_use) {
        x86_move(g->as, ra_define(&g->ra, a), x86_reg(RAX));
    }
}

void gen_poll(Codegen *g, G_GNUC_UNUSED const IrOp *op)
{
    x86_emit_poll(g->x86, x86_next_stub(g->x86));
    x86_add_site(g->x86, describe_site(g, SITE_POLL), g->as->here);
    forget_flags(g);
}

/* The return arrives here with ecx and eax ready, whether or not it is the one that was expected.
 */
static void emit_landing(Codegen *g, const IrOp *op)
{
    X86Backend *x86 = g->x86;

    if (op->aux >= g->window->size || g->window->variant & VARIANT_SMALL_WINDOW) {
        x86_jump(g->as, x86->thunks.find_block);
        return;
    }
    Site site = {.kind = SITE_LANDING, .key = g->window->key + op->aux};

    site.displacement = x86_jump(g->as, x86_next_stub(x86));
    x86_add_site(x86, site, x86->thunks.find_block);
}

static void emit_jump_to_site(Codegen *g, const IrOp *op, Site site, const Condition *condition)
{
    uint32_t stub = x86_next_stub(g->x86);

    if (op->c) {
        site.displacement = x86_jump_if(g->as, test_condition(g, condition), stub);
    } else {
        site.displacement = (op->attr & IR_JUMP_CALL ? x86_call : x86_jump)(g->as, stub);
    }
    x86_add_site(g->x86, site, g->as->here);
    if (op->attr & IR_JUMP_CALL) {
        emit_landing(g, op);
    }
}

static void jump_far(Codegen *g, const IrOp *op, const Condition *condition)
{
    Site site = {.kind = SITE_KEYED_JUMP};

    if (op->c) {
        site = describe_jump(g, SITE_FAR_JUMP, op);
        site.key = g->window->key;
    } else {
        settle_state(g, 0);
        x86_emit_far_target(g->x86, op->imm, g->window->privileged);
    }
    emit_jump_to_site(g, op, site, condition);
}

static void jump_to_own_head(Codegen *g, const IrOp *op, const Condition *condition)
{
    uint32_t head = low_address(g->block->code);

    settle_state(g, g->block->dead_on_entry);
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
        settle_state(g, 0);
    }
    Site site =
        describe_jump(g, op->c || op->attr & IR_JUMP_CALL ? SITE_NEAR_JUMP : SITE_LAST_JUMP, op);

    site.key = g->window->key + op->imm;
    site.variant = (uint8_t)variant;
    emit_jump_to_site(g, op, site, condition);
}

void gen_jump(Codegen *g, const IrOp *op)
{
    Condition condition = op->c ? use_condition(g, op->c) : (Condition){.ref = IR_NONE};
    bool is_near = op->imm < g->window->size && !(op->attr & IR_JUMP_REMAPPED);

    (is_near ? jump_near : jump_far)(g, op, &condition);
}

void gen_jump_indirect(Codegen *g, const IrOp *op)
{
    settle_state(g, 0);
    x86_move(g->as, RCX, ra_use(&g->ra, op->a));
    if (op->attr & IR_JUMP_RETURN) { /* no poll: returns alone end at the bottom of the stack */
        x86_emit_key_lookup(g->x86, g->window->privileged);
        x86_return(g->as);
        return;
    }
    x86_emit_poll(g->x86, g->x86->thunks.leave_at_ecx);
    x86_emit_guess(g->x86);
    x86_emit_key_lookup(g->x86, g->window->privileged);
    if (op->attr & IR_JUMP_CALL) {
        x86_call_reg(g->as, RDX);
        emit_landing(g, op);
    } else {
        x86_jump_to_reg(g->as, RDX);
    }
}

void gen_transfer(Codegen *g, const IrOp *op)
{
    TcgCpu *cpu = g->x86->cpu;

    settle_state(g, 0);
    x86_move(g->as, RAX, x86_at(&cpu->code_base));
    x86_alu(g->as, ALU_ADD, x86_reg(RAX), x86_imm(op->aux));
    x86_store(g->as, x86_at(&cpu->pc), x86_reg(RAX), 4);
    x86_move(g->as, RAX, ra_use(&g->ra, op->a));
    x86_move(g->as, RDX, ra_use(&g->ra, op->b));
    x86_move(g->as, RCX, x86_reg(RAX));
    load_helper(g, op);
    x86_jump(g->as, g->x86->thunks.transfer);
}
