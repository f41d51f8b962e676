/* Instruction selection: what the generators of the several kinds of op share. */
#ifndef TCG_X86_64_CODEGEN_H
#define TCG_X86_64_CODEGEN_H

#include "regalloc.h"

/* What the host's flags say at present, so that a condition need not compare again. */
typedef struct HostFlags {
    IrOpcode operation; /* the condition op whose flags they are; IR_NOP if none */
    uint64_t a, b;      /* its operands, as operand_identity() names them */
    IrRef result;       /* a value whose sign and zeroness they show */
} HostFlags;

typedef struct Codegen {
    X86Backend *x86;
    Assembler *as;
    const IrUnit *unit;
    const CodeWindow *window;
    const Block *block;
    uint32_t insn_offset; /* of the guest instruction at hand */
    /* Guest instructions up to the one at hand, without and with it; and those paid for. */
    uint32_t insns_before, insns_after, insns_charged;
    HostFlags flags;
    RegAlloc ra;
} Codegen;

typedef void Generator(Codegen *g, const IrOp *op);

static inline void forget_flags(Codegen *g)
{
    g->flags = (HostFlags){.operation = IR_NOP};
}

/* Equal constants need not be the same IR value. */
static inline uint64_t constant_identity(uint32_t value)
{
    return UINT64_C(1) << 32 | value;
}

static inline uint64_t operand_identity(const Codegen *g, IrRef ref)
{
    return g->unit->ops[ref].code == IR_CONST ? constant_identity(g->unit->ops[ref].imm) : ref;
}

/* An operand of the same value that is not an immediate, or not in memory; both may use rax. */
Operand not_imm(Codegen *g, Operand operand);
Operand not_mem(Codegen *g, Operand operand);

/* A site at the guest instruction at hand, with the stores that are pending now. */
Site describe_site(Codegen *g, SiteKind kind);

/* gen-conditions.c. Using a condition comes before defining the op's result, testing it after. */
typedef struct Condition {
    IrRef ref;
    bool compares; /* else `a` is its value */
    Operand a, b, c;
} Condition;

Condition use_condition(Codegen *g, IrRef ref);
ConditionCode test_condition(Codegen *g, const Condition *condition);
void emit_choice(Codegen *g, Reg to, ConditionCode code, Operand if_true, Operand if_false);
Generator gen_condition, gen_select;

/* gen-arithmetic.c */
Generator gen_add, gen_add_scaled, gen_with_carry, gen_sub, gen_logic, gen_and_not, gen_multiply,
    gen_multiply_high, gen_shift, gen_count_leading_zeros, gen_sign_extend;

/* gen-memory.c */
Generator gen_read_state, gen_write_state, gen_load, gen_store, gen_probe, gen_load_host,
    gen_store_host;

/* gen-jumps.c */
Generator gen_call, gen_poll, gen_jump, gen_jump_indirect, gen_transfer;

#endif
