/* The diagnosis feature: connects diagnosis.c, which explains a crashed or silent guest, to the
 * machine. It has no options and is always on. */
#include "debug/common/symbols-feature.h"
#include "diagnosis.h"
#include "machine/feature.h"

typedef struct DiagnosisFeature {
    Feature feature;
    Diagnosis *diagnosis; /* exists from PHASE_ATTACH until detach() */
} DiagnosisFeature;

static Diagnosis *diagnosis_of(Feature *feature)
{
    return ((DiagnosisFeature *)feature)->diagnosis;
}

static bool create_diagnosis(Feature *feature, GError **error G_GNUC_UNUSED)
{
    ((DiagnosisFeature *)feature)->diagnosis =
        diagnosis_new(feature->machine, guest_symbols(feature->machine));
    return true;
}

static bool check_boot_files(Feature *feature, GError **error G_GNUC_UNUSED)
{
    diagnosis_start(diagnosis_of(feature));
    return true;
}

static void notify(Feature *feature, MachineEvent event)
{
    if (diagnosis_of(feature)) {
        diagnosis_notify(diagnosis_of(feature), event);
    }
}

static void cpu_sleeps(Feature *feature, bool is_permanent)
{
    diagnosis_cpu_sleeps(diagnosis_of(feature), is_permanent);
}

static void after_load(Feature *feature)
{
    diagnosis_after_load(diagnosis_of(feature));
}

static void detach(Feature *feature)
{
    g_clear_pointer(&((DiagnosisFeature *)feature)->diagnosis, diagnosis_free);
}

const FeatureType diagnosis_feature = {
    .instance_size = sizeof(DiagnosisFeature),
    .phases = {[PHASE_ATTACH] = create_diagnosis, [PHASE_WARN] = check_boot_files},
    .notify = notify,
    .cpu_sleeps = cpu_sleeps,
    .after_load = after_load,
    .detach = detach,
};
