/* The trace feature: connects trace.c to the machine. It has no options of its own: the general
 * option -d chooses what it logs. */
#include "debug/common/filter-feature.h"
#include "debug/common/symbols-feature.h"
#include "machine/feature.h"
#include "trace.h"

typedef struct TraceFeature {
    Feature feature;
    Trace *trace;
} TraceFeature;

static bool create_trace(Feature *feature, GError **error G_GNUC_UNUSED)
{
    Machine *machine = feature->machine;

    ((TraceFeature *)feature)->trace =
        trace_new(machine, guest_symbols(machine), chosen_address_filter(machine));
    return true;
}

static void detach(Feature *feature)
{
    g_clear_pointer(&((TraceFeature *)feature)->trace, trace_free);
}

const FeatureType trace_feature = {
    .instance_size = sizeof(TraceFeature),
    .phases = {[PHASE_ATTACH] = create_trace},
    .detach = detach,
};
