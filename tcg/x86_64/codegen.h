/* Instruction selection: the state and the functions that codegen.c and the gen-*.c files share.
 * Each kind of op has a *generator*, which emits its host instructions. */
#ifndef TCG_X86_64_CODEGEN_H
#define TCG_X86_64_CODEGEN_H

#include "regalloc.h"

/* What the host's flags will hold at this point of the generated code. A condition that they
 * answer already needs no further comparison. */
typedef struct HostFlags {
    IrOpcode operation; /* they are the flags of this IR_COND_... op; IR_NOP if of none */
    uint64_t a, b;      /* that op's operands, as operand_identity() gives them */
    IrRef result;       /* the sign and zero flags describe this value; may be IR_NONE */
} HostFlags;

typedef struct Codegen {
    X86Backend *x86;
    Assembler *as;
    const IrUnit *unit;
    const CodeWindow *window;
    const Block *block;
    uint32_t insn_offset; /* of the current guest instruction, from the code base */

    /* Numbers of guest instructions since the block's start; all 0 without TcgCpu.counts_insns. */
    uint32_t insns_before;  /* without the current one */
    uint32_t insns_after;   /* with the current one */
    uint32_t insns_counted; /* those that emitted code has subtracted from the budget */

    HostFlags flags;
    RegAlloc ra;
} Codegen;

typedef void Generator(Codegen *g, const IrOp *op);

/* Call this after emitting an instruction that changes the flags in a way that HostFlags cannot
 * describe. */
static inline void invalidate_host_flags(Codegen *g)
{
    g->flags = (HostFlags){.operation = IR_NOP};
}

/* An *identity* is a number that is equal for equal operands. An IrRef alone would not do,
 * because two `const` ops may hold the same number. */
static inline uint64_t constant_identity(uint32_t value)
{
    return UINT64_C(1) << 32 | value;
}

static inline uint64_t operand_identity(const Codegen *g, IrRef ref)
{
    return g->unit->ops[ref].code == IR_CONST ? constant_identity(g->unit->ops[ref].imm) : ref;
}

/* An x86 instruction accepts an immediate or memory only in some positions. These return
 * `operand` if it is not of the unwanted kind, and otherwise move it into rax. */
Operand not_imm(Codegen *g, Operand operand);
Operand not_mem(Codegen *g, Operand operand);

/* Describes an exit before the current guest instruction, with the stores that are pending now. */
StubInfo describe_stub(Codegen *g, StubKind kind);

/* gen-conditions.c */

/* Where the operands of a condition are. */
typedef struct Condition {
    IrRef ref;
    bool compares; /* a, b and c are still to be compared; if false, `a` holds the outcome */
    Operand a, b, c;
} Condition;

/* Call use_condition() with the op's other uses, before ra_define(). Then test_condition() emits
 * the comparison, and returns the host's condition code that means "true". */
Condition use_condition(Codegen *g, IrRef ref);
ConditionCode test_condition(Codegen *g, const Condition *condition);

/* Emits to = code ? if_true : if_false, without a branch. */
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
