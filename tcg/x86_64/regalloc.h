/* Register allocation, done during the one forward pass that generates the code. When it needs to
 * free a register it emits only moves, so it never disturbs the host's flags.
 *
 * For each op, first `use` the operands and then `define` the result. The result may be given an
 * operand's register, so the op must read its operands before it writes its result. */
#ifndef TCG_X86_64_REGALLOC_H
#define TCG_X86_64_REGALLOC_H

#include "x86.h"

typedef struct RegAlloc {
    X86Backend *x86;
    const IrUnit *unit;
    const IrValueLife *lives; /* from the liveness pass, indexed by IrRef */
    IrRef now;                /* the current op */
    IrRef next_rcx_user;      /* the next op with a TLB check, which overwrites rcx */
    uint32_t locked;          /* a bit for each register that the current op needs */

    IrRef occupant[REG_COUNT]; /* the value in each register */
    /* A pinned register must keep its global's value up to this op, since an exit may observe it.
     * After that it is free until the global is set again. */
    IrRef reserved_until[REG_COUNT];
    IrRef in_home[IR_MAX_GLOBALS]; /* the value that each global's home holds */
    IrRef pending[IR_MAX_GLOBALS]; /* for each dirty global, the value that its home should hold */
    uint32_t dirty;                /* a bit for each lazy global that is set but not stored */
    uint32_t spill_count;          /* how many of LowData.spills are used */

    /* Where each value is. These two come last, because ra_init() clears only their used part. */
    uint16_t regs_of[IR_MAX_OPS];   /* a bit for each register that holds it */
    uint32_t memory_of[IR_MAX_OPS]; /* the address of a copy in memory, or 0 */
} RegAlloc;

void ra_init(RegAlloc *ra, X86Backend *x86, const IrUnit *unit);
void ra_begin_op(RegAlloc *ra, IrRef ref);

/* Returns where a value is now: a register, memory or an immediate. Emits nothing. A register is
 * locked, so that it keeps the value until the op has read it. IR_NONE gives the immediate 0. */
Operand ra_use(RegAlloc *ra, IrRef value);

/* As ra_use(), but loads a value that is in memory. That may move other values, so call it before
 * using the op's other operands. */
Operand ra_use_reg_or_imm(RegAlloc *ra, IrRef value);

/* Loads a value from memory into a register, if one is free and a later op reads the value too. */
void ra_cache(RegAlloc *ra, IrRef value);

/* Returns the register for the op's result. `preferred` is an operand whose register would save a
 * move; pass an immediate if there is none. */
Reg ra_define(RegAlloc *ra, Operand preferred);

/* Puts the result in the scratch register. Only the very next op can use it there. */
Reg ra_define_in_rax(RegAlloc *ra);

/* These free rcx for an op that overwrites it.
 * - ra_claim_rcx(), before the operands are used, moves out a value that the op must still find
 *   after overwriting rcx. Operand a may stay, since a TLB check reads its address first.
 * - ra_clobber_rcx(), after the operands are used, moves out a value that later ops need. */
void ra_claim_rcx(RegAlloc *ra);
void ra_clobber_rcx(RegAlloc *ra);

/* IR_SET and IR_DISCARD. `globals` is a mask. */
void ra_set_global(RegAlloc *ra, uint32_t global, IrRef value);
void ra_discard_globals(RegAlloc *ra, uint32_t globals);

/* Lists the lazy globals that an exit from here would have to store, and returns their number. */
uint32_t ra_list_pending(RegAlloc *ra, PendingStore stores[MAX_LAZY_GLOBALS]);

/* Emits those stores now, except for the globals in the mask `dead_globals`. */
void ra_store_pending(RegAlloc *ra, uint32_t dead_globals);

#endif
