/* Generators for loads and stores. An access to guest memory starts with this TLB check, whose
 * idea tcg/tlb.h explains:
 *
 *     mov  eax, address
 *     rorx rcx, address, 12       ; ecx = the page number; the offset goes to the top of rcx
 *     add  eax, [table + ecx*4]   ; eax = the host address
 *     test eax, TLB_MISS | (size - 1)
 *     jnz  stub                   ; the page is absent, or the address misaligned
 *     mov  ..., [rax]
 */
#include "codegen.h"

void gen_read_state(Codegen *g, const IrOp *op)
{
    x86_move(g->as, ra_define(&g->ra, x86_imm(0)), x86_at(tcg_state_word(g->x86->cpu, op->imm)));
}

void gen_write_state(Codegen *g, const IrOp *op)
{
    x86_store(g->as, x86_at(tcg_state_word(g->x86->cpu, op->imm)),
              not_mem(g, ra_use(&g->ra, op->a)), 4);
}

/* Emits the check, which leaves the host address in rax and overwrites rcx. It jumps to the next
 * stub, which the caller must add. */
static void emit_tlb_check(Codegen *g, Operand address, AccessKind kind, uint32_t access)
{
    const Tlb *tlb = &g->x86->cpu->tlbs[(access & IR_ACCESS_PRIVILEGED) != 0];
    Operand entry = x86_indexed(NO_REG, RCX, 2, low_address(tlb->entries[kind]));

    x86_move(g->as, RAX, address);
    if (g->x86->has_bmi) {
        x86_rorx(g->as, RCX, address.kind == OPERAND_REG ? address : x86_reg(RAX), GUEST_PAGE_BITS,
                 true);
    } else {
        x86_move(g->as, RCX, x86_reg(RAX));
        x86_shift(g->as, SHIFT_ROR, RCX, GUEST_PAGE_BITS, true);
    }
    x86_alu(g->as, ALU_ADD | ALU_ADDRESS_32, x86_reg(RAX), entry);
    if (ir_access_size(access) == 1) { /* a byte is always aligned, and TLB_MISS is the sign bit */
        x86_jump_if(g->as, CC_S, x86_next_stub(g->x86));
    } else {
        x86_test(g->as, x86_reg(RAX), x86_imm(TLB_MISS | (ir_access_size(access) - 1)));
        x86_jump_if(g->as, CC_NE, x86_next_stub(g->x86));
    }
    invalidate_host_flags(g);
}

static void emit_load(Codegen *g, Reg to, Operand from, uint32_t access)
{
    bool is_signed = access & IR_ACCESS_SIGNED;

    switch (ir_access_size(access)) {
    case 1:
        x86_op(g->as, is_signed ? X86_MOVSX_8 : X86_MOVZX_8, to, from);
        break;
    case 2:
        x86_op(g->as, is_signed ? X86_MOVSX_16 : X86_MOVZX_16, to, from);
        break;
    default:
        x86_move(g->as, to, from);
        break;
    }
}

static Condition use_predicate(Codegen *g, const IrOp *op)
{
    return op->c ? use_condition(g, op->c) : (Condition){.ref = IR_NONE};
}

/* Emits a forward jump that is taken if the predicate is false. Returns its label for
 * end_skip(), or 0 if the op has no predicate. */
static uint32_t skip_unless(Codegen *g, const Condition *predicate)
{
    return predicate->ref ? x86_jump_forward_if(g->as, test_condition(g, predicate) ^ 1) : 0;
}

static void end_skip(Codegen *g, uint32_t skip)
{
    if (skip) {
        x86_bind_label(g->as, skip);
    }
}

static StubInfo describe_access(Codegen *g, StubKind kind, const IrOp *op)
{
    ra_clobber_rcx(&g->ra);
    StubInfo stub = describe_stub(g, kind);

    stub.access = op->attr;
    return stub;
}

void gen_load(Codegen *g, const IrOp *op)
{
    ra_claim_rcx(&g->ra);
    Operand address = ra_use(&g->ra, op->a);
    Operand otherwise = ra_use(&g->ra, op->b);
    Condition predicate = use_predicate(g, op);
    StubInfo stub = describe_access(g, STUB_LOAD, op);
    Reg to = ra_define(&g->ra, otherwise);
    uint32_t skip = skip_unless(g, &predicate);

    emit_tlb_check(g, address, ACCESS_READ, op->attr);
    x86_add_stub(g->x86, stub, g->as->here);
    emit_load(g, to, x86_mem(RAX, 0), op->attr);
    /* A skipped load yields operand b. */
    if (skip && !x86_is_reg(otherwise, to)) {
        uint32_t done = x86_jump_forward(g->as);

        x86_bind_label(g->as, skip);
        x86_move(g->as, to, otherwise);
        skip = done;
    }
    end_skip(g, skip);
}

void gen_store(Codegen *g, const IrOp *op)
{
    ra_claim_rcx(&g->ra);
    Operand value = ra_use_reg_or_imm(&g->ra, op->b);
    Operand address = ra_use(&g->ra, op->a);
    Condition predicate = use_predicate(g, op);
    StubInfo stub = describe_access(g, STUB_STORE, op);
    uint32_t skip = skip_unless(g, &predicate);

    stub.stored = value;
    emit_tlb_check(g, address, ACCESS_WRITE, op->attr);
    x86_add_stub(g->x86, stub, g->as->here);
    x86_store(g->as, x86_mem(RAX, 0), value, ir_access_size(op->attr));
    end_skip(g, skip);
}

void gen_probe(Codegen *g, const IrOp *op)
{
    ra_claim_rcx(&g->ra);
    Operand address = ra_use(&g->ra, op->a);
    StubInfo stub = describe_access(g, STUB_PROBE, op);
    Reg to = ra_define(&g->ra, x86_imm(0));

    stub.variant = (uint8_t)(g->window->variant | VARIANT_NO_SPECULATION);
    stub.key = g->window->key + g->insn_offset;
    stub.span = op->imm;
    emit_tlb_check(g, address, op->attr & IR_ACCESS_WRITE ? ACCESS_WRITE : ACCESS_READ, op->attr);
    if (op->imm > ir_access_size(op->attr)) { /* the bytes could cross into the next page */
        x86_alu(g->as, ALU_CMP | ALU_WIDE, x86_reg(RCX),
                x86_at(&g->x86->data->span_limits[op->imm]));
        x86_jump_if(g->as, CC_A, x86_next_stub(g->x86));
    }
    x86_add_stub(g->x86, stub, g->as->here);
    x86_move(g->as, to, x86_reg(RAX));
}

static Operand probed_memory(Codegen *g, Operand base, const IrOp *op)
{
    return x86_mem(not_mem(g, base).reg, op->imm);
}

void gen_load_host(Codegen *g, const IrOp *op)
{
    ra_cache(&g->ra, op->a);
    Operand base = ra_use(&g->ra, op->a);
    Operand otherwise = ra_use(&g->ra, op->b);
    Condition predicate = use_predicate(g, op);
    Reg to = ra_define(&g->ra, op->c ? otherwise : base);

    if (!op->c) {
        emit_load(g, to, probed_memory(g, base, op), op->attr);
        return;
    }
    ConditionCode code = test_condition(g, &predicate);

    /* Probed memory cannot fault, so load in any case, and let the predicate select the result. */
    emit_load(g, RAX, probed_memory(g, base, op), op->attr);
    x86_move(g->as, to, otherwise);
    x86_op(g->as, X86_CMOV + code, to, x86_reg(RAX));
}

void gen_store_host(Codegen *g, const IrOp *op)
{
    ra_use(&g->ra, op->a); /* locks the address's register, so that loading b cannot evict it */
    Operand value = ra_use_reg_or_imm(&g->ra, op->b);

    ra_cache(&g->ra, op->a);
    Operand base = ra_use(&g->ra, op->a);
    Condition predicate = use_predicate(g, op);
    uint32_t skip = skip_unless(g, &predicate);

    x86_store(g->as, probed_memory(g, base, op), value, ir_access_size(op->attr));
    end_skip(g, skip);
}
