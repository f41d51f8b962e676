/* The order of the optimiser's passes, which is the same for every host. */
#include "tcg/opt/passes.h"

const IrUnit *ir_optimise(Optimiser *optimiser, const TcgTarget *target, const IrUnit *unit,
                          uint32_t variant)
{
    IrUnit *result = &optimiser->propagated;

    /* Propagation comes first, because it shows which accesses use the same base address. */
    ir_propagate(target, unit, result);
    if (!(variant & VARIANT_NO_SPECULATION)) {
        ir_group_accesses(result, &optimiser->grouped);
        result = &optimiser->grouped;
    }
    /* Liveness comes last: it removes the ops that the other passes have left unused, and its
     * results refer to ops by their final numbers. */
    ir_analyse_liveness(target, result, &optimiser->liveness);
    return result;
}
