/* The optimiser and its passes. Each pass takes time in proportion to the size of the unit, since
 * the guest waits while its code is translated. No pass knows the guest's or the host's CPU. */
#ifndef TCG_OPT_PASSES_H
#define TCG_OPT_PASSES_H

#include "tcg/target.h"

/* ---- Pass 1: propagate.c ---- */

/* Replaces each `get` by the value that was last `set`, folds constants and simplifies. `out`
 * starts with one `get` for each global, which stands for its value on entry, and has no other. */
void ir_propagate(const TcgTarget *target, const IrUnit *in, IrUnit *out);

/* After ir_propagate(), the value that a global had when the unit was entered. */
static inline IrRef ir_entry_value(uint32_t global)
{
    return (IrRef)(global + 1);
}

/* ---- Pass 2: group-accesses.c ---- */

/* Makes loads and stores at nearby addresses share one TLB check, a `probe`. */
void ir_group_accesses(const IrUnit *in, IrUnit *out);

/* ---- Pass 3: liveness.c ---- */

/* How long the value of one op is needed. An op *observes* the globals if the unit may be left at
 * that op (IR_MAY_LEAVE), because whatever runs next can read them. */
typedef struct IrValueLife {
    /* The last op that needs the value; 0 if none does. For a `set`, which has no value, it is
     * the last op that observes what was set; 0 means that the `set` is dead. */
    IrRef last_use;
    /* The last op that has the value as an operand. It is earlier than last_use if the value must
     * then be kept only because a lazy global has been set to it. */
    IrRef last_read;
    IrRef set_at; /* the first `set` of a GLOBAL_REGISTER to this value; 0 if there is none */
    uint8_t uses; /* how often it is an operand, up to 255 */
    bool is_data; /* it is needed as a number, not only as a condition to branch or select on */
} IrValueLife;

typedef struct IrLiveness {
    IrValueLife values[IR_MAX_OPS]; /* indexed by IrRef */
    /* For each global, the last op that observes the value it had on entry; 0 if none does. */
    IrRef observable_until[IR_MAX_GLOBALS];
    uint32_t dead_on_entry; /* a bit for each global whose value on entry does not matter */
} IrLiveness;

/* Fills in `liveness`, and turns the ops that nothing needs into `nop`s. `unit` must have been
 * through ir_propagate(). */
void ir_analyse_liveness(const TcgTarget *target, IrUnit *unit, IrLiveness *liveness);

/* A condition is *fused* with its users if none of them needs it as a number. It then gets no
 * register: each user emits the comparison itself, and acts on the host's flags. */
static inline bool ir_is_fused(const IrUnit *unit, const IrLiveness *liveness, IrRef ref)
{
    return ir_op_is(&unit->ops[ref], IR_IS_CONDITION) && !liveness->values[ref].is_data;
}

/* ---- All passes in order: optimise.c ---- */

/* Room for the output of each pass. It is large, so a back end keeps one and reuses it. */
typedef struct Optimiser {
    IrUnit propagated, grouped;
    IrLiveness liveness; /* of the unit that ir_optimise() returned last */
} Optimiser;

/* Runs the passes that suit the BlockVariant `variant`. The result lies within `optimiser`, and is
 * valid until the next call. */
const IrUnit *ir_optimise(Optimiser *optimiser, const TcgTarget *target, const IrUnit *unit,
                          uint32_t variant);

#endif
