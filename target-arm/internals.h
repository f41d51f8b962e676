/* Declarations that the files of target-arm/ share. */
#ifndef TARGET_ARM_INTERNALS_H
#define TARGET_ARM_INTERNALS_H

#include "target-arm/cpu-state.h"
#include "util/bits.h"

/* The IR's globals: the parts of ArmCpu that a back end may keep in host registers. Numbers 0 to 14
 * are r0-r14. */
typedef enum ArmGlobal {
    GLOBAL_FLAG_A = 15,
    GLOBAL_FLAG_B,
    GLOBAL_FLAG_FORM,
    GLOBAL_FLAG_N,
    GLOBAL_FLAG_Z,
    GLOBAL_FLAG_C,
    GLOBAL_FLAG_V,
    GLOBAL_CODE_BASE,
    ARM_GLOBAL_COUNT
} ArmGlobal;

/* The C functions that generated code can call; they are in target.c. */
typedef enum ArmHelper {
    HELPER_RAISE_EXCEPTION,
    HELPER_BREAKPOINT,
    HELPER_RETURN_FROM_EXCEPTION,
    HELPER_WRITE_CONTROL_BITS,
    HELPER_SLEEP,
    HELPER_STOP,
    HELPER_WRITE_CP15_CONTROL,
    HELPER_WRITE_DOMAINS,
    HELPER_WRITE_PROCESS_ID,
    HELPER_INVALIDATE_TLB,
    HELPER_INVALIDATE_TLB_ENTRY,
    HELPER_SYNC_USER_TLB,
    HELPER_SEND_TO_DEBUGGER,
    ARM_HELPER_COUNT
} ArmHelper;

extern const TcgTarget arm_target;

/* Bits of CP15's control register. SYSTEM and ROM change the meaning of access permission 0. */
#define CONTROL_MMU             (1u << 0)
#define CONTROL_CHECK_ALIGNMENT (1u << 1)
#define CONTROL_BIG_ENDIAN      (1u << 7)
#define CONTROL_SYSTEM          (1u << 8)
#define CONTROL_ROM             (1u << 9)
#define CONTROL_HIGH_VECTORS    (1u << 13)
#define CONTROL_V4_LOADS        (1u << 15) /* a load into the PC never switches to Thumb */

#define PSR_CONTROL_BITS (PSR_MASK_IRQ | PSR_MASK_FIQ | PSR_MODE)

/* An unaligned `ldr` rotates the word that it loads. This flag marks the accesses of ldm and ldrd,
 * which just ignore the low address bits. */
#define ACCESS_NO_ROTATION IR_ACCESS_TARGET_BIT

/* The TcgCpu is the first member of ArmCpu. */
static inline ArmCpu *arm_cpu_of(TcgCpu *cpu)
{
    return (ArmCpu *)cpu;
}

/* Sets the CPSR's mode and interrupt masks, and switches register banks if necessary. */
void arm_write_control_bits(ArmCpu *cpu, uint32_t value);

void arm_write_cp15_control(ArmCpu *cpu, uint32_t value);
void arm_take_abort(ArmCpu *cpu, ArmException exception);

/* Returns a watchpoint of this kind that covers any of these bytes, or NULL. */
const Watchpoint *arm_find_watchpoint(const ArmCpu *cpu, uint32_t address, uint32_t length,
                                      WatchKind kind);

/* Makes the execution loop return. The result is always false, so that a slow path can return it to
 * abandon its instruction. */
static inline bool arm_request_stop(ArmCpu *cpu, ArmStop stop)
{
    cpu->stop = stop;
    tcg_request_exit(&cpu->tcg);
    return false;
}

/* The TcgTarget functions; see tcg/target.h. */
void arm_translate(const TcgCpu *cpu, IrUnit *unit, const CodeWindow *window);
bool arm_load(TcgCpu *tcg, uint32_t address, uint32_t access, uint32_t *value);
bool arm_store(TcgCpu *tcg, uint32_t address, uint32_t access, uint32_t value);

#endif
