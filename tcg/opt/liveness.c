/* Liveness and dead code removal, in one backward pass. A `set` is needed only if the unit can be
 * left before the global is set again, which is what makes most flag computations vanish. */
#include "tcg/opt/passes.h"

#include <string.h>

typedef struct Analysis {
    const TcgTarget *target;
    IrUnit *unit;
    IrLiveness *liveness;
    uint32_t exposed; /* the globals whose present value a later exit can see */
} Analysis;

static void use(Analysis *analysis, IrRef value, IrRef user, bool as_data)
{
    IrValueLife *life = &analysis->liveness->values[value];

    life->last_use = MAX(life->last_use, user);
    life->last_read = MAX(life->last_read, user);
    life->uses += life->uses < UINT8_MAX;
    life->is_data |= as_data;
}

static void expose_globals(Analysis *analysis, IrRef exit)
{
    uint32_t all = (uint32_t)((UINT64_C(1) << analysis->target->global_count) - 1);

    for (uint32_t rest = all & ~analysis->exposed; rest; rest &= rest - 1) {
        analysis->liveness->exposed_until[__builtin_ctz(rest)] = exit;
    }
    analysis->exposed = all;
}

static void visit_set(Analysis *analysis, IrRef ref)
{
    const IrOp *op = &analysis->unit->ops[ref];
    IrValueLife *values = analysis->liveness->values;
    GlobalKind kind = analysis->target->globals[op->imm].kind;

    if (analysis->exposed & 1u << op->imm) {
        values[ref].last_use = analysis->liveness->exposed_until[op->imm];
        use(analysis, op->a, ref, true);
        if (kind == GLOBAL_LAZY) { /* it is not stored here, so its value must last */
            values[op->a].last_use = MAX(values[op->a].last_use, values[ref].last_use);
        }
    }
    /* Even a needless `set` says which register the guest's compiler chose for the value. */
    if (kind == GLOBAL_REGISTER) {
        values[op->a].set_at = ref;
    }
    analysis->exposed &= ~(1u << op->imm);
}

/* Can a back end take operand c straight from the host's flags? */
static bool takes_c_from_flags(const IrUnit *unit, const IrOp *op)
{
    uint32_t condition = unit->ops[op->c].attr;

    if (op->code == IR_ADD_CARRY || op->code == IR_SUB_CARRY) {
        return condition == IR_CARRY || condition == IR_NO_CARRY;
    }
    return op->code != IR_COND_ADD;
}

static void use_operands(Analysis *analysis, IrRef ref)
{
    const IrOp *op = &analysis->unit->ops[ref];
    bool fused = ir_is_fused(analysis->unit, analysis->liveness, ref);
    IrRef user = fused ? analysis->liveness->values[ref].last_use : ref;

    use(analysis, op->a, user, true);
    use(analysis, op->b, user, true);
    use(analysis, op->c, user, !takes_c_from_flags(analysis->unit, op));
}

/* A global is dead on entry if it is neither read nor exposed before it is overwritten. */
static void summarise_entry(const Analysis *analysis)
{
    IrLiveness *liveness = analysis->liveness;

    liveness->dead_on_entry = 0;
    for (uint32_t global = 0; global < analysis->target->global_count; global++) {
        if (!(analysis->exposed & 1u << global)) {
            liveness->exposed_until[global] = 0;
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
    for (IrRef ref = (IrRef)(unit->count - 1); ref > target->global_count; ref--) {
        IrOp *op = &unit->ops[ref];

        if (op->code == IR_SET) {
            visit_set(&analysis, ref);
        } else if (op->code == IR_DISCARD) {
            analysis.exposed &= ~op->imm;
        } else if (liveness->values[ref].last_use == 0 && !ir_op_is(op, IR_HAS_EFFECT)) {
            op->code = IR_NOP;
        } else if (op->code != IR_CONST && op->code != IR_INSN) {
            use_operands(&analysis, ref);
            if (ir_op_is(op, IR_MAY_LEAVE)) {
                expose_globals(&analysis, ref);
            }
        }
    }
    summarise_entry(&analysis);
}
