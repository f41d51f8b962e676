/* The optimiser's passes, in the order in which they run. Each is linear in the unit's size. */
#ifndef TCG_OPT_PASSES_H
#define TCG_OPT_PASSES_H

#include "tcg/target.h"

/* Forward each `set` to the `get`s after it, fold constants and simplify. The output starts with
 * one `get` for each global, its value on entry, and has no other. */
void ir_propagate(const TcgTarget *target, const IrUnit *in, IrUnit *out);

static inline IrRef ir_entry_value(uint32_t global)
{
    return (IrRef)(global + 1);
}

/* Let neighbouring accesses share one probe of the TLB. */
void ir_group_accesses(const IrUnit *in, IrUnit *out);

#define IR_NO_GLOBAL 0xff

typedef struct IrValueLife {
    /* The last op that needs the value; 0 if none does.
     * For a `set`: the last op that can expose what it set. */
    IrRef last_use;
    IrRef last_read; /* as last_use, but not counting lazy globals that merely hold it */
    IrRef set_at;    /* the first `set` of this value to a register global, if any */
    uint8_t uses;    /* saturates */
    bool is_data;    /* needed as a number, not only as a condition */
} IrValueLife;

typedef struct IrLiveness {
    IrValueLife values[IR_MAX_OPS];
    IrRef exposed_until[IR_MAX_GLOBALS]; /* the last op that can expose its value on entry */
    uint32_t dead_on_entry;
} IrLiveness;

/* Find how long each value lives, and turn the ops that nothing needs into `nop`s. */
void ir_analyse_liveness(const TcgTarget *target, IrUnit *unit, IrLiveness *liveness);

/* A condition that is never needed as a number gets no register: each user compares again. */
static inline bool ir_is_fused(const IrUnit *unit, const IrLiveness *liveness, IrRef ref)
{
    return ir_op_is(&unit->ops[ref], IR_IS_CONDITION) && !liveness->values[ref].is_data;
}

#endif
