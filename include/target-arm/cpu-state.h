/* The layout of the CPU's state, and the functions that the execution loop needs. This header is
 * private to target-arm/, cpu-exec.c and cpus.c; everything else uses cpu.h. */
#ifndef TARGET_ARM_CPU_STATE_H
#define TARGET_ARM_CPU_STATE_H

#include "target-arm/debug.h"
#include "util/revision.h"

/* Each exception mode has a bank: its own copy of sp, lr and the SPSR. System mode shares user
 * mode's bank. */
typedef enum ArmBank {
    BANK_USER,
    BANK_FIQ,
    BANK_IRQ,
    BANK_SUPERVISOR,
    BANK_ABORT,
    BANK_UNDEFINED,
    BANK_COUNT
} ArmBank;

/* The registers of the modes that the CPU is not in. The current mode's entries are stale: its
 * values are in ArmCpu.regs and ArmCpu.spsr. */
typedef struct ArmBanks {
    uint32_t sp[BANK_COUNT];
    uint32_t lr[BANK_COUNT];
    uint32_t spsr[BANK_COUNT];
    uint32_t other_high[5]; /* r8-r12: in FIQ mode those of the other modes, else FIQ mode's */
} ArmBanks;

/* The flags N, Z, C and V are lazy: most results are never tested, so an instruction stores what is
 * needed to compute its flags, and they are computed only when something reads them. For example,
 * `cmp r0, #5` stores a = r0, b = 5 and FORM_SUBTRACTION. A later `movs r1, r2` changes only N and
 * Z, so it stores n = z = r2 and adds FORM_NZ_WORDS; C and V still come from a - b. */
typedef struct ArmFlags {
    uint32_t a, b; /* the operands of the latest addition or subtraction that set the flags */
    uint32_t form; /* ArmFlagForm bits; directly after b, so that one 64-bit store writes both */
    uint32_t n;    /* N is bit 31 of this word */
    uint32_t z;    /* Z is set if this word is zero */
    uint32_t c, v; /* C and V are bit 31 of these words */
} ArmFlags;

/* Says where in ArmFlags each flag is to be found. */
typedef enum ArmFlagForm {
    FORM_SUBTRACTION = 0,   /* all four flags are those of a - b, except as the bits below say */
    FORM_NZ_WORDS = 1 << 0, /* N and Z are in the words n and z */
    FORM_C_WORD = 1 << 1,
    FORM_V_WORD = 1 << 2,
    FORM_ALL_WORDS = FORM_NZ_WORDS | FORM_C_WORD | FORM_V_WORD,
    FORM_ADDITION = 1 << 3, /* the operation was a + b */
} ArmFlagForm;

/* What the entries of one TLB assume about CP15's domain register; see tlb-upkeep.c. */
typedef struct ArmTlbDomains {
    uint32_t in_use; /* a mask with both bits set for each domain that has entries */
    uint32_t rights; /* the register's value under which those entries were made */
} ArmTlbDomains;

/* Why the CPU has left the execution loop. The instruction at the PC has not run yet. */
typedef enum ArmStop {
    ARM_STOP_NONE,
    ARM_STOP_BREAKPOINT,
    ARM_STOP_WATCHPOINT,
    ARM_STOP_HOST_CALL, /* a semihosting call */
    ARM_STOP_DEVICE,    /* it accesses a device and must run alone; see must_run_alone() */
} ArmStop;

typedef struct ArmDebug {
    GArray *breakpoints;      /* uint32_t addresses */
    GArray *watchpoints;      /* Watchpoints */
    Watchpoint hit;           /* the one that caused the latest ARM_STOP_WATCHPOINT */
    bool ignores_watchpoints; /* set to step over a watched access */
    bool shuns_devices;       /* see arm_debug_forbid_devices() */

    /* The settings that the existing translations were made for. */
    GArray *translated_breakpoints;
    bool translated_for_watching;
    bool semihosting;
    bool semihosting_for_user;
} ArmDebug;

/* Generated code uses the first fields all the time, and `regs` starts a host cache line. Moving
 * them costs about 3% of the speed, so add new fields at the end. */
struct ArmCpu {
    TcgCpu tcg; /* holds the PC, whose bit 0 is the CPSR's Thumb bit */
    uint32_t regs[15];
    ArmFlags flags;
    uint32_t control;   /* the CPSR's mode and interrupt masks */
    uint32_t saturated; /* the CPSR's Q flag: 0 or PSR_SATURATED */
    uint32_t spsr;      /* of the current mode */
    ArmBanks banks;
    ArmCp15 cp15;
    ArmCp14 cp14;
    ArmSleep sleep;
    uint32_t revision; /* the board's revision; translations depend on it */

    /* The interrupt inputs that are raised, as PSR_MASK_IRQ and PSR_MASK_FIQ bits. */
    _Atomic uint32_t lines;
    bool data_abort_pending; /* an access has failed, and the execution loop must take the abort */
    uint32_t
        user_tlb_stale; /* non-zero while the user TLB has entries that CP15's domains forbid */
    ArmTlbDomains tlb_domains[2];
    Tlb tlbs[2]; /* [0] for user mode and [1] for the privileged modes */
    AddressSpace *space;
    BlockCache *cache;

    ArmStop stop;
    /* Stop before an instruction that accesses a device. -icount then brings the clock up to that
     * very instruction, and runs it alone. */
    bool stops_at_devices;
    bool runs_alone; /* in cpu_step(): the current instruction is not part of a block */
    ArmDebug debug;
    GArray *exception_observers; /* ArmExceptionObservers */
    const ArmCpuModel *model;
};

/* The caller must then give the CPU a block cache, and reset it. */
ArmCpu *arm_cpu_new(const ArmCpuModel *model, AddressSpace *space, GError **error);
void arm_cpu_free(ArmCpu *cpu);
void arm_cpu_reset(ArmCpu *cpu);

void arm_write_cpsr(ArmCpu *cpu, uint32_t value);

/* The PC must be at the instruction that caused the exception, or that an interrupt precedes. */
void arm_take_exception(ArmCpu *cpu, ArmException exception);

/* Each of these returns true if there was such an exception to take. */
bool arm_take_pending_abort(ArmCpu *cpu);
bool arm_take_interrupt(ArmCpu *cpu);

/* The interrupt inputs that are raised and not masked, as CPSR bits. */
static inline uint32_t arm_unmasked_lines(const ArmCpu *cpu)
{
    return atomic_load(&cpu->lines) & ~cpu->control;
}

/* The interrupt inputs that can end the CPU's present sleep, as CPSR bits. */
static inline uint32_t arm_waking_lines(const ArmCpu *cpu)
{
    return (PSR_MASK_IRQ | PSR_MASK_FIQ) & (cpu->sleep == ARM_WAITING ? ~0u : ~cpu->control);
}

/* Moves the PC past the current instruction without running it. */
static inline void arm_skip_instruction(ArmCpu *cpu)
{
    cpu->tcg.pc += cpu->tcg.pc & 1 ? 2 : 4;
}

/* Finds the code key (see tcg/target.h) for the PC, and adds VARIANT_SMALL_WINDOW to `*variant` if
 * its page needs that. Returns false if the CPU took a prefetch abort instead. */
bool arm_locate_code(ArmCpu *cpu, uint32_t *key, uint32_t *variant);

/* Applies pending changes to the physical memory map (see exec.h), and drops the TLB if there were
 * any. Translations stay valid, since they are found by their place in the RAM pool. */
void arm_commit_memory_map(ArmCpu *cpu);

bool arm_has_breakpoint(const ArmCpu *cpu, uint32_t address);

/* Flushes the block cache if breakpoints or watchpoints have changed in a way that affects it. */
void arm_sync_debug_points(ArmCpu *cpu);

#endif
