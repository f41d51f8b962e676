/* CPU models. A model is a name, the values of its ID registers and a set of features. The
 * decoder accepts an instruction only if the model has the feature that introduced it. */
#ifndef TARGET_ARM_MODELS_H
#define TARGET_ARM_MODELS_H

#include <stdbool.h>
#include <stdint.h>

/* Each feature is only what that step of the architecture added, so a model lists the earlier
 * steps too. */
typedef enum ArmFeature {
    ARM_FEATURE_V4T = 1 << 0,   /* the base: ARM and Thumb instructions, and bx to switch */
    ARM_FEATURE_V5T = 1 << 1,   /* blx, clz, bkpt; a load into the PC can switch to Thumb */
    ARM_FEATURE_V5TE = 1 << 2,  /* the DSP instructions and the Q flag; ldrd, strd, pld */
    ARM_FEATURE_V5TEJ = 1 << 3, /* bxj and the Jazelle registers; no Java bytecode is run */
} ArmFeature;

typedef struct ArmCpuModel {
    const char *name; /* for -cpu and for boards, as in QEMU */

    /* For messages and debuggers. */
    const char *core_name;        /* as in ARM's manual and in Linux's /proc/cpuinfo */
    const char *compiler_name;    /* for GCC's -mcpu */
    const char *gdb_architecture; /* for GDB's `set architecture` */
    uint32_t architecture;        /* 5 for ARMv5 */

    uint32_t features; /* a set of ArmFeature bits */

    /* Values of coprocessor registers. */
    uint32_t main_id;
    uint32_t main_id_before_fix; /* on board revisions that lack FIX_CPU_ID */
    uint32_t cache_type;
    uint32_t debug_version;    /* of the EmbeddedICE logic, which CP14 reports */
    uint32_t control_at_reset; /* CP15's control register (SCTLR) */
    uint32_t control_writable; /* the bits of that register that a program can change */
} ArmCpuModel;

/* The models that users may choose, each fully implemented. The list ends with NULL. */
extern const ArmCpuModel *const arm_cpu_models[];

/* Returns NULL if no model has this name. */
const ArmCpuModel *arm_cpu_model_find(const char *name);

static inline bool arm_model_has(const ArmCpuModel *model, ArmFeature feature)
{
    return model->features & feature;
}

#endif
