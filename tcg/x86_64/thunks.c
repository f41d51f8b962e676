/* Hand-made code that blocks share: the way in and out, the search for a block, calls to C. */
#include "x86.h"

static const Reg callee_saved[] = {RBX, RBP, R12, R13, R14, R15};
static const Reg caller_saved[] = {RDX, RSI, RDI, R8, R9, R10, R11};

void x86_emit_poll(X86Backend *x86, uint32_t leave)
{
    x86_alu(&x86->as, ALU_CMP | ALU_WIDE, x86_reg(RSP), x86_at(&x86->cpu->stack_limit));
    x86_jump_if(&x86->as, CC_B, leave);
}

void x86_emit_charge(X86Backend *x86, uint32_t insns)
{
    if (insns > 0) {
        x86_alu(&x86->as, ALU_SUB, x86_at(&x86->cpu->budget), x86_imm(insns));
    }
}

void x86_emit_key_lookup(X86Backend *x86, bool privileged)
{
    const uint32_t *entries = x86->cpu->tlbs[privileged].entries[ACCESS_FETCH];

    x86_move(&x86->as, RAX, x86_reg(RCX));
    x86_shift(&x86->as, SHIFT_SHR, RAX, GUEST_PAGE_BITS, false);
    x86_move(&x86->as, RAX, x86_indexed(NO_REG, RAX, 2, low_address(entries)));
    x86_alu(&x86->as, ALU_ADD, x86_reg(RAX), x86_reg(RCX));
}

void x86_emit_far_target(X86Backend *x86, uint32_t pc_offset, bool privileged)
{
    x86_move(&x86->as, RCX, x86_at(&x86->cpu->code_base));
    x86_alu(&x86->as, ALU_ADD, x86_reg(RCX), x86_imm(pc_offset));
    x86_emit_poll(x86, x86->thunks.leave_at_ecx);
    x86_emit_key_lookup(x86, privileged);
}

static Operand emit_slot(X86Backend *x86, Reg to, Reg from, uint32_t mask, const uint32_t *table)
{
    x86_move(&x86->as, to, x86_reg(from));
    x86_alu(&x86->as, ALU_AND, x86_reg(to), x86_imm(mask));
    return x86_mem(to, low_address(table));
}

void x86_emit_guess(X86Backend *x86)
{
    x86_move(&x86->as, RDX, emit_slot(x86, RDX, RCX, GUESS_TABLE_MASK, x86->guess_table));
}

/* Host registers are zero above bit 31, so a zero for the next word comes for free. */
static bool zero_follows(const X86Backend *x86, const PendingStore *store, Operand value)
{
    return store[1].value.kind == OPERAND_IMM && store[1].value.value == 0 &&
           global_home(x86, store[1].global) == global_home(x86, store->global) + 1 &&
           (value.kind == OPERAND_REG || value.value <= INT32_MAX);
}

void x86_emit_pending_stores(X86Backend *x86, const PendingStore *stores, uint32_t count,
                             uint32_t needless)
{
    for (uint32_t i = 0; i < count; i++) {
        Operand value = stores[i].value;

        if (needless >> stores[i].global & 1) {
            continue;
        }
        if (value.kind == OPERAND_MEM) {
            x86_move(&x86->as, RAX, value);
            value = x86_reg(RAX);
        }
        bool both = i + 1 < count && zero_follows(x86, &stores[i], value);

        x86_store(&x86->as, x86_at(global_home(x86, stores[i].global)), value, both ? 8 : 4);
        i += both;
    }
}

static void load_pinned(X86Backend *x86)
{
    for (uint32_t global = 0; global < x86->cpu->target->global_count; global++) {
        if (x86->pinned[global] != NO_REG) {
            x86_move(&x86->as, x86->pinned[global], x86_at(global_home(x86, global)));
        }
    }
}

static void store_pinned(X86Backend *x86)
{
    for (uint32_t global = 0; global < x86->cpu->target->global_count; global++) {
        if (x86->pinned[global] != NO_REG) {
            x86_store(&x86->as, x86_at(global_home(x86, global)), x86_reg(x86->pinned[global]), 4);
        }
    }
}

/* Call the function in rax. Guest calls leave the stack at any alignment. */
static void call_c(X86Backend *x86, const void *first_argument)
{
    Assembler *as = &x86->as;

    x86_move_64(as, RDI, (uintptr_t)first_argument);
    x86_push(as, RBP);
    x86_op(as, X86_LOAD | X86_WIDE, RBP, x86_reg(RSP));
    x86_alu(as, ALU_AND | ALU_WIDE, x86_reg(RSP), x86_imm(-16u));
    x86_call_reg(as, RAX);
    x86_op(as, X86_LOAD | X86_WIDE, RSP, x86_reg(RBP));
    x86_pop(as, RBP);
}

static void emit_leave(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.leave_at_ecx = as->here;
    x86_store(as, x86_at(&x86->cpu->pc), x86_reg(RCX), 4);
    store_pinned(x86);
    x86->thunks.leave = as->here;
    x86_op(as, X86_LOAD | X86_WIDE, RSP, x86_at(&x86->data->stack_on_entry));
    for (size_t i = G_N_ELEMENTS(callee_saved); i-- > 0;) {
        x86_pop(as, callee_saved[i]);
    }
    x86_return(as);
}

static void emit_site_call(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.site = as->here;
    for (Reg reg = 0; reg < REG_COUNT; reg++) {
        if (reg != RSP) {
            x86_store(as, x86_at(&x86->data->saved_regs[reg]), x86_reg(reg), 4);
        }
    }
    x86_move(as, RSI, x86_mem(RSP, 0));
    x86_move_64(as, RAX, (uintptr_t)x86_serve_site);
    call_c(x86, x86);
    x86_test(as, x86_reg(RAX), x86_imm(1));
    x86_jump_if(as, CC_E, x86->thunks.leave);
    for (Reg reg = 0; reg < REG_COUNT; reg++) {
        if (reg != RSP) {
            x86_move(as, reg, x86_at(&x86->data->saved_regs[reg]));
        }
    }
    x86_return(as);
}

/* Every checked entry keeps its key in the word after its first byte. */
static void emit_find_block(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.no_block = as->here;
    x86_compare_eax_patchably(as, NO_KEY);
    x86->thunks.find_block = as->here;
    x86_test(as, x86_reg(RAX), x86_reg(RAX));
    x86_jump_if(as, CC_S, x86_next_stub(x86));
    x86_add_site(x86, (Site){.kind = SITE_FETCH}, x86->thunks.find_block);
    x86_move(as, RDX, emit_slot(x86, RDX, RAX, JUMP_TABLE_MASK, x86->jump_table));
    x86_alu(as, ALU_CMP, x86_reg(RAX), x86_mem(RDX, 1));
    x86_jump_if(as, CC_NE, x86->thunks.leave_at_ecx);
    x86_store(as, emit_slot(x86, RSI, RCX, GUESS_TABLE_MASK, x86->guess_table), x86_reg(RDX), 4);
    x86_jump_to_reg(as, RDX);
}

/* Guest calls and returns are host ones, so that the host predicts them. A return without a call
 * comes back here, and is sent on with a fresh call. */
static void emit_enter(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.enter = as->here;
    for (size_t i = 0; i < G_N_ELEMENTS(callee_saved); i++) {
        x86_push(as, callee_saved[i]);
    }
    x86_store(as, x86_at(&x86->data->stack_on_entry), x86_reg(RSP), 8);
    x86_move(as, RAX, x86_reg(RDI));
    load_pinned(x86);
    x86_call_reg(as, RAX);

    uint32_t underflow = as->here;

    x86_emit_poll(x86, x86->thunks.leave_at_ecx);
    x86_call(as, x86->thunks.find_block);
    x86_jump(as, underflow);
}

static void emit_transfer(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.transfer = as->here;
    store_pinned(x86);
    x86_move(as, RSI, x86_reg(RCX));
    call_c(x86, x86->cpu);
    load_pinned(x86);
    x86_move(as, RCX, x86_at(&x86->cpu->pc));
    x86_emit_poll(x86, x86->thunks.leave_at_ecx);
    x86_alu(as, ALU_CMP, x86_at(&x86->cpu->privileged), x86_imm(0));

    uint32_t to_privileged = x86_skip_if(as, CC_NE);

    for (int privileged = 0; privileged < 2; privileged++) {
        if (privileged) {
            x86_land(as, to_privileged);
        }
        x86_emit_guess(x86);
        x86_emit_key_lookup(x86, privileged);
        x86_jump_to_reg(as, RDX);
    }
}

static void emit_call_helper(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.call_helper = as->here;
    for (size_t i = 0; i < G_N_ELEMENTS(caller_saved); i++) {
        x86_push(as, caller_saved[i]);
    }
    x86_move(as, RSI, x86_reg(RCX));
    x86_move(as, RDX, x86_at(&x86->data->bounce));
    call_c(x86, x86->cpu);
    for (size_t i = G_N_ELEMENTS(caller_saved); i-- > 0;) {
        x86_pop(as, caller_saved[i]);
    }
    x86_return(as);
}

void x86_emit_thunks(X86Backend *x86)
{
    emit_leave(x86);
    emit_site_call(x86);
    emit_find_block(x86);
    emit_enter(x86);
    emit_transfer(x86);
    emit_call_helper(x86);
}
