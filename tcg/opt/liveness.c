/* Liveness analysis and dead code elimination, in one backward pass. Going backwards, all users
 * of a value are seen before the op that defines it, so an op without users can be removed at
 * once.
 *
 * A `set` is dead unless the unit can be left before the same global is set again. Most guest
 * instructions that write the flags are soon followed by another, so this removes most of the
 * work on flags. A dead `set` stays in the unit with a last_use of 0, and back ends emit nothing
 * for it. */
#include "tcg/opt/passes.h"

#include <string.h>

typedef struct Analysis {
    const TcgTarget *target;
    IrUnit *unit;
    IrLiveness *liveness;
    uint32_t observable; /* a bit for each global whose value at this point a later exit observes */
} Analysis;

/* Records that the op `user` reads `value`. */
static void use(Analysis *analysis, IrRef value, IrRef user, bool as_data)
{
    IrValueLife *life = &analysis->liveness->values[value];

    life->last_use = MAX(life->last_use, user);
    life->last_read = MAX(life->last_read, user);
    life->uses += life->uses < UINT8_MAX;
    life->is_data |= as_data;
}

/* The unit may be left at `exit`, so the value that each global has there matters. */
static void mark_all_observable(Analysis *analysis, IrRef exit)
{
    uint32_t all = (uint32_t)((UINT64_C(1) << analysis->target->global_count) - 1);

    for (uint32_t rest = all & ~analysis->observable; rest; rest &= rest - 1) {
        analysis->liveness->observable_until[__builtin_ctz(rest)] = exit;
    }
    analysis->observable = all;
}

static void visit_set(Analysis *analysis, IrRef ref)
{
    const IrOp *op = &analysis->unit->ops[ref];
    IrValueLife *values = analysis->liveness->values;
    GlobalKind kind = analysis->target->globals[op->imm].kind;

    if (analysis->observable & 1u << op->imm) {
        values[ref].last_use = analysis->liveness->observable_until[op->imm];
        use(analysis, op->a, ref, true);
        if (kind == GLOBAL_LAZY) { /* the exits store it, so the value must live until then */
            values[op->a].last_use = MAX(values[op->a].last_use, values[ref].last_use);
        }
    }
    /* Even a dead `set` is a good hint for the register allocator: the guest's compiler found that
     * register free for this value. */
    if (kind == GLOBAL_REGISTER) {
        values[op->a].set_at = ref;
    }
    analysis->observable &= ~(1u << op->imm);
}

/* Whether a back end can take the condition in operand c from the host's flags, without first
 * turning it into the number 0 or 1. */
static bool takes_c_from_flags(const IrUnit *unit, const IrOp *op)
{
    uint32_t condition = unit->ops[op->c].attr;

    if (op->code == IR_ADD_CARRY || op->code == IR_SUB_CARRY) {
        return condition == IR_CARRY || condition == IR_NO_CARRY;
    }
    return op->code != IR_COND_ADD;
}

/* A fused condition is computed by its users, so its operands must live until the last of them. */
static void use_operands(Analysis *analysis, IrRef ref)
{
    const IrOp *op = &analysis->unit->ops[ref];
    bool fused = ir_is_fused(analysis->unit, analysis->liveness, ref);
    IrRef user = fused ? analysis->liveness->values[ref].last_use : ref;

    use(analysis, op->a, user, true);
    use(analysis, op->b, user, true);
    use(analysis, op->c, user, !takes_c_from_flags(analysis->unit, op));
}

/* A global is dead on entry if it is overwritten before any op reads it or any exit observes it. */
static void summarise_entry(const Analysis *analysis)
{
    IrLiveness *liveness = analysis->liveness;

    liveness->dead_on_entry = 0;
    for (uint32_t global = 0; global < analysis->target->global_count; global++) {
        if (!(analysis->observable & 1u << global)) {
            liveness->observable_until[global] = 0;
            if (liveness->values[ir_entry_value(global)].last_use == 0) {
                liveness->dead_on_entry |= 1u << global;
            }
        }
    }
}

void ir_analyse_liveness(const TcgTarget *target, IrUnit *unit, IrLiveness *liveness)
{
    Analysis analysis = {.target = target, .unit = unit, .liveness = liveness};

    memset(liveness->values, 0, unit->count * sizeof(liveness->values[0]));
    /* The loop stops short of the `get`s at the start, which are the globals' values on entry. */
    for (IrRef ref = (IrRef)(unit->count - 1); ref > target->global_count; ref--) {
        IrOp *op = &unit->ops[ref];

        if (op->code == IR_SET) {
            visit_set(&analysis, ref);
        } else if (op->code == IR_DISCARD) {
            analysis.observable &= ~op->imm;
        } else if (liveness->values[ref].last_use == 0 && !ir_op_is(op, IR_HAS_EFFECT)) {
            op->code = IR_NOP;
        } else if (op->code != IR_CONST && op->code != IR_INSN) {
            use_operands(&analysis, ref);
            if (ir_op_is(op, IR_MAY_LEAVE)) {
                mark_all_observable(&analysis, ref);
            }
        }
    }
    summarise_entry(&analysis);
}
