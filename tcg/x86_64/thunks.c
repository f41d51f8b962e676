/* The thunks: routines that are generated once, at start-up, and that all blocks share. They
 * enter and leave generated code, search for a block, and call C. x86.h describes each one, and
 * the short sequences at the top of this file. */
#include "x86.h"

/* From the System V ABI. `caller_saved` leaves out rax and rcx, which hold no value at a call. */
static const Reg callee_saved[] = {RBX, RBP, R12, R13, R14, R15};
static const Reg caller_saved[] = {RDX, RSI, RDI, R8, R9, R10, R11};

void x86_emit_poll(X86Backend *x86, uint32_t leave)
{
    x86_alu(&x86->as, ALU_CMP | ALU_WIDE, x86_reg(RSP), x86_at(&x86->cpu->stack_limit));
    x86_jump_if(&x86->as, CC_B, leave);
}

void x86_emit_count_insns(X86Backend *x86, uint32_t insns)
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

/* Emits to = from & mask, and returns the operand for the slot at that offset of `table`. */
static Operand emit_slot(X86Backend *x86, Reg to, Reg from, uint32_t mask, const uint32_t *table)
{
    x86_move(&x86->as, to, x86_reg(from));
    x86_alu(&x86->as, ALU_AND, x86_reg(to), x86_imm(mask));
    return x86_mem(to, low_address(table));
}

void x86_emit_jump_cache_lookup(X86Backend *x86)
{
    x86_move(&x86->as, RDX, emit_slot(x86, RDX, RCX, JUMP_CACHE_MASK, x86->jump_cache));
}

/* Whether the next pending store writes zero to the next word of the CPU state. The upper half
 * of a host register is always zero here, so one 64-bit store can then do both. */
static bool zero_follows(const X86Backend *x86, const PendingStore *store, Operand value)
{
    return store[1].value.kind == OPERAND_IMM && store[1].value.value == 0 &&
           global_home(x86, store[1].global) == global_home(x86, store->global) + 1 &&
           (value.kind == OPERAND_REG || value.value <= INT32_MAX);
}

void x86_emit_pending_stores(X86Backend *x86, const PendingStore *stores, uint32_t count,
                             uint32_t dead_globals)
{
    for (uint32_t i = 0; i < count; i++) {
        Operand value = stores[i].value;

        if (dead_globals >> stores[i].global & 1) {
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

/* Emits a call to the C function in rax. Guest calls push return addresses on the host's stack,
 * so the stack must first be aligned to the 16 bytes that C expects. */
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

/* Saves all registers where x86_handle_stub() can read and change them, and calls it with the
 * stub's return address. Then either leaves, or reloads the registers and returns to the stub. */
static void emit_call_stub_handler(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.call_stub_handler = as->here;
    for (Reg reg = 0; reg < REG_COUNT; reg++) {
        if (reg != RSP) {
            x86_store(as, x86_at(&x86->data->saved_regs[reg]), x86_reg(reg), 4);
        }
    }
    x86_move(as, RSI, x86_mem(RSP, 0));
    x86_move_64(as, RAX, (uintptr_t)x86_handle_stub);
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

/* Looks up the key in the jump table. A checked entry starts with `cmp eax, key`, so a block's
 * key can be read one byte into its entry. On a match, this updates the jump cache and jumps to
 * the block; otherwise it leaves. */
static void emit_find_block(X86Backend *x86)
{
    Assembler *as = &x86->as;

    x86->thunks.no_block = as->here;
    x86_compare_eax_patchably(as, NO_KEY);
    x86->thunks.find_block = as->here;
    x86_test(as, x86_reg(RAX), x86_reg(RAX));
    x86_jump_if(as, CC_S, x86_next_stub(x86));
    x86_add_stub(x86, (StubInfo){.kind = STUB_FETCH}, x86->thunks.find_block);
    x86_move(as, RDX, emit_slot(x86, RDX, RAX, JUMP_TABLE_MASK, x86->jump_table));
    x86_alu(as, ALU_CMP, x86_reg(RAX), x86_mem(RDX, 1));
    x86_jump_if(as, CC_NE, x86->thunks.leave_at_ecx);
    x86_store(as, emit_slot(x86, RSI, RCX, JUMP_CACHE_MASK, x86->jump_cache), x86_reg(RDX), 4);
    x86_jump_to_reg(as, RDX);
}

/* Guest calls and returns are the host's `call` and `ret`, so that the host predicts them. The
 * guest may return more often than it has called since this entry. Such a `ret` arrives at
 * `underflow`, which finds the target block with a new `call`, so that the stack never runs
 * empty. */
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

/* The helper may read and write any global, so the pinned ones are stored before it and loaded
 * after it. It may change the privilege too, so the key lookup is emitted once for each TLB. */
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

    uint32_t to_privileged = x86_jump_forward_if(as, CC_NE);

    for (int privileged = 0; privileged < 2; privileged++) {
        if (privileged) {
            x86_bind_label(as, to_privileged);
        }
        x86_emit_jump_cache_lookup(x86);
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
    emit_call_stub_handler(x86);
    emit_find_block(x86);
    emit_enter(x86);
    emit_transfer(x86);
    emit_call_helper(x86);
}
