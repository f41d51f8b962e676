/* Register allocation, done in the one forward pass that generates the code. It emits only moves,
 * so it never disturbs the host's flags.
 *
 * For each op, first `use` the operands and then `define` the result. The result may get an
 * operand's register, which keeps its contents until the op itself writes it. */
#ifndef TCG_X86_64_REGALLOC_H
#define TCG_X86_64_REGALLOC_H

#include "x86.h"

typedef struct RegAlloc {
    X86Backend *x86;
    const IrUnit *unit;
    const IrValueLife *lives;
    IrRef now;
    IrRef next_rcx_user; /* the next op that needs rcx for itself */
    uint32_t locked;     /* the registers that the op at hand reads */

    IrRef occupant[REG_COUNT];
    IrRef reserved_until[REG_COUNT]; /* an exit can see the pinned global until this op */
    IrRef in_home[IR_MAX_GLOBALS];   /* the value that lies in the global's word of the CPU state */
    IrRef pending[IR_MAX_GLOBALS]; /* the value that belongs there, for the lazy ones in `dirty` */
    uint32_t dirty;
    uint32_t spill_count;

    uint16_t regs_of[IR_MAX_OPS];   /* for each value, the set of registers that hold it */
    uint32_t memory_of[IR_MAX_OPS]; /* and the address of a copy, or 0 */
} RegAlloc;

void ra_init(RegAlloc *ra, X86Backend *x86, const IrUnit *unit);
void ra_begin_op(RegAlloc *ra, IrRef ref);

/* Where a value is now. */
Operand ra_use(RegAlloc *ra, IrRef value);

/* The same, but never memory. Call it before using the op's other operands. */
Operand ra_use_reg_or_imm(RegAlloc *ra, IrRef value);

/* Move a value from memory to a register, if one is free and the value is needed again. */
void ra_cache(RegAlloc *ra, IrRef value);

/* The register for the op's result; that of `preferred` if that saves a move. */
Reg ra_define(RegAlloc *ra, Operand preferred);
Reg ra_define_in_rax(RegAlloc *ra);

/* Claim rcx for the op, in two steps around the use of its operands. The first moves out a value
 * that the op will still need after it has written rcx; only operand a may stay. */
void ra_claim_rcx(RegAlloc *ra);
void ra_clobber_rcx(RegAlloc *ra);

void ra_set_global(RegAlloc *ra, uint32_t global, IrRef value);
void ra_discard_globals(RegAlloc *ra, uint32_t globals);

/* List the lazy globals that an exit from here would have to store. */
uint32_t ra_list_pending(RegAlloc *ra, PendingStore stores[MAX_LAZY_GLOBALS]);
void ra_store_pending(RegAlloc *ra, uint32_t needless);

#endif
