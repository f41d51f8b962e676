/* The ARM926EJ-S: its state, and what the execution loop asks of it. */
#ifndef TARGET_ARM_CPU_H
#define TARGET_ARM_CPU_H

#include "exec.h"
#include "translate-all.h"
#include "util/revision.h"

#define ARM_SP 13
#define ARM_LR 14
#define ARM_PC 15

#define PSR_MODE      0x1fu
#define PSR_THUMB     (1u << 5)
#define PSR_MASK_FIQ  (1u << 6)
#define PSR_MASK_IRQ  (1u << 7)
#define PSR_SATURATED (1u << 27)
#define PSR_NZCV      0xf0000000u

typedef enum ArmMode {
    MODE_USER = 0x10,
    MODE_FIQ = 0x11,
    MODE_IRQ = 0x12,
    MODE_SUPERVISOR = 0x13,
    MODE_ABORT = 0x17,
    MODE_UNDEFINED = 0x1b,
    MODE_SYSTEM = 0x1f,
} ArmMode;

typedef enum ArmBank {
    BANK_USER,
    BANK_FIQ,
    BANK_IRQ,
    BANK_SUPERVISOR,
    BANK_ABORT,
    BANK_UNDEFINED,
    BANK_COUNT
} ArmBank;

typedef enum ArmException {
    EXCEPTION_RESET,
    EXCEPTION_UNDEFINED,
    EXCEPTION_SUPERVISOR_CALL,
    EXCEPTION_PREFETCH_ABORT,
    EXCEPTION_DATA_ABORT,
    EXCEPTION_IRQ,
    EXCEPTION_FIQ,
} ArmException;

/* N, Z, C and V are kept in the form that is cheapest to write: the two operands of the latest
 * comparison, and a word for each flag that something else has set since. */
typedef struct ArmFlags {
    uint32_t a, b;
    uint32_t form; /* ArmFlagForm; directly after b, so that one 64-bit store writes both */
    uint32_t n;    /* N is its bit 31 */
    uint32_t z;    /* Z is set if it is zero */
    uint32_t c, v; /* bit 31 */
} ArmFlags;

typedef enum ArmFlagForm {
    FORM_SUBTRACTION = 0, /* all four flags are those of a - b, unless a bit says otherwise */
    FORM_NZ_WORDS = 1 << 0,
    FORM_C_WORD = 1 << 1,
    FORM_V_WORD = 1 << 2,
    FORM_ALL_WORDS = FORM_NZ_WORDS | FORM_C_WORD | FORM_V_WORD,
    FORM_ADDITION = 1 << 3,
} ArmFlagForm;

/* The registers of the modes that are not running. */
typedef struct ArmBanks {
    uint32_t sp[BANK_COUNT];
    uint32_t lr[BANK_COUNT];
    uint32_t spsr[BANK_COUNT];
    uint32_t other_high[5]; /* r8-r12: the user's in FIQ mode, else those of FIQ mode */
} ArmBanks;

typedef struct ArmCp15 {
    uint32_t control;
    uint32_t table_base;
    uint32_t domains;
    uint32_t data_fault_status;
    uint32_t prefetch_fault_status;
    uint32_t fault_address;
    uint32_t data_lockdown;
    uint32_t code_lockdown;
    uint32_t tlb_lockdown;
    uint32_t process_id;
    uint32_t context_id;
    uint32_t cache_debug;
} ArmCp15;

typedef struct ArmCp14 {
    uint32_t channel_status; /* of the debug communications channel */
    uint32_t debug_status;
} ArmCp14;

/* What the entries of one TLB assume about the domain register. */
typedef struct ArmTlbDomains {
    uint32_t in_use; /* both bits of each domain that has entries */
    uint32_t rights;
} ArmTlbDomains;

typedef enum ArmSleep {
    ARM_AWAKE,
    ARM_WAITING,  /* for an interrupt, masked or not */
    ARM_SPINNING, /* in a branch to itself, which only an unmasked interrupt can end */
} ArmSleep;

/* Why the CPU has left the execution loop, in front of an instruction. */
typedef enum ArmStop {
    ARM_STOP_NONE,
    ARM_STOP_BREAKPOINT,
    ARM_STOP_WATCHPOINT,
    ARM_STOP_SEMIHOSTING,
    ARM_STOP_DEVICE, /* see `stops_at_devices` */
} ArmStop;

typedef enum WatchKind {
    WATCH_WRITES = 1 << 0,
    WATCH_READS = 1 << 1,
    WATCH_BOTH = WATCH_WRITES | WATCH_READS,
} WatchKind;

typedef struct Watchpoint {
    uint32_t address;
    uint32_t length;
    WatchKind kind;
} Watchpoint;

typedef struct ArmDebug {
    GArray *breakpoints; /* addresses */
    GArray *watchpoints;
    Watchpoint hit; /* after ARM_STOP_WATCHPOINT */
    bool ignores_watchpoints;
    bool shuns_devices; /* a debugger's access to one fails, since it could change the run */

    /* What the translations were made for. */
    GArray *translated_breakpoints;
    bool translated_for_watching;
    bool semihosting;
    bool semihosting_for_user; /* lets user mode reach the host behind the kernel's back */
} ArmDebug;

typedef struct ArmCpu ArmCpu;

/* Called on the vCPU thread, without the device lock, once the CPU has entered the exception. */
typedef struct ArmExceptionObserver {
    void (*taken)(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t from_pc);
    void *opaque;
} ArmExceptionObserver;

struct ArmCpu {
    TcgCpu tcg; /* holds the PC, whose bit 0 is the CPSR's Thumb bit */
    uint32_t regs[15];
    ArmFlags flags;
    uint32_t control;   /* the CPSR's mode and interrupt masks */
    uint32_t saturated; /* its Q bit, in place */
    uint32_t spsr;
    ArmBanks banks;
    ArmCp15 cp15;
    ArmCp14 cp14;
    ArmSleep sleep;
    uint32_t revision; /* the board's; translations depend on it */

    _Atomic uint32_t lines; /* the raised inputs, as the CPSR bits that mask them */
    bool data_abort_pending;
    uint32_t user_tlb_stale; /* non-zero while it holds entries that the domain register forbids */
    ArmTlbDomains tlb_domains[2];
    Tlb tlbs[2];
    AddressSpace *space;
    BlockCache *cache;

    ArmStop stop;
    bool stops_at_devices; /* so that the clock can be brought up to that very instruction */
    ArmDebug debug;
    GArray *exception_observers; /* ArmExceptionObservers; change it only while the CPU is paused */
};

/* The caller then gives it a block cache, and resets it. */
ArmCpu *arm_cpu_new(AddressSpace *space, GError **error);
void arm_cpu_free(ArmCpu *cpu);
void arm_cpu_reset(ArmCpu *cpu);

uint32_t arm_read_cpsr(const ArmCpu *cpu);
void arm_write_cpsr(ArmCpu *cpu, uint32_t value);

/* The PC must be at the instruction that caused the exception, or that an interrupt precedes. */
void arm_take_exception(ArmCpu *cpu, ArmException exception);

/* True if there was one to take. */
bool arm_take_pending_abort(ArmCpu *cpu);
bool arm_take_interrupt(ArmCpu *cpu);

/* `svc 0x123456` or `hlt #0xf000`; in Thumb, `svc 0xab` or `hlt #0x3c`. */
static inline bool arm_is_semihosting_call(uint32_t insn, bool thumb)
{
    return thumb ? insn == 0xdfab || insn == 0xbabc
                 : (insn & 0x0fffffff) == 0x0f123456 || insn == 0xe10f0070;
}

static inline uint32_t arm_unmasked_lines(const ArmCpu *cpu)
{
    return atomic_load(&cpu->lines) & ~cpu->control;
}

/* The lines, as CPSR bits, that can end the CPU's present sleep. */
static inline uint32_t arm_waking_lines(const ArmCpu *cpu)
{
    return (PSR_MASK_IRQ | PSR_MASK_FIQ) & (cpu->sleep == ARM_WAITING ? ~0u : ~cpu->control);
}

/* Find the code key for the PC, and add VARIANT_SMALL_WINDOW if its page needs that.
 * False means that the CPU took a prefetch abort instead. */
bool arm_locate_code(ArmCpu *cpu, uint32_t *key, uint32_t *variant);

#endif
