/* The table of CPU models. The register values come from each core's technical reference manual. */
#include "target-arm/models.h"

#include <string.h>

static const ArmCpuModel arm926 = {
    .name = "arm926",
    .core_name = "ARM926EJ-S",
    .compiler_name = "arm926ej-s",
    .gdb_architecture = "armv5tej",
    .architecture = 5,
    .features = ARM_FEATURE_V4T | ARM_FEATURE_V5T | ARM_FEATURE_V5TE | ARM_FEATURE_V5TEJ,
    .main_id = 0x41069264,            /* revision r0p4 */
    .main_id_before_fix = 0x41069265, /* r0p5 */
    .cache_type = 0x1d152152,         /* two caches of 16 KiB: four ways, 32-byte lines */
    .debug_version = 6,
    .control_at_reset = 0x00050078,
    .control_writable = 0x0000f387,
};

const ArmCpuModel *const arm_cpu_models[] = {&arm926, NULL};

const ArmCpuModel *arm_cpu_model_find(const char *name)
{
    for (const ArmCpuModel *const *model = arm_cpu_models; *model; model++) {
        if (strcmp((*model)->name, name) == 0) {
            return *model;
        }
    }
    return NULL;
}
