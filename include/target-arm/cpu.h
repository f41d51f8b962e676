/* The guest CPU as the rest of the emulator sees it. ArmCpu is opaque here; its layout is in
 * cpu-state.h, which only the CPU's own code may include. debug.h adds breakpoints and access to
 * memory.
 *
 * While translated code runs, it keeps guest registers in host registers. So call these functions
 * only while the CPU is paused, or from a hook or observer that the vCPU thread calls. */
#ifndef TARGET_ARM_CPU_H
#define TARGET_ARM_CPU_H

#include "exec.h"
#include "target-arm/models.h"
#include "translate-all.h"

typedef struct ArmCpu ArmCpu;

/* Register numbers; r0-r12 are 0-12. */
#define ARM_SP   13
#define ARM_LR   14
#define ARM_PC   15
#define ARM_SPSR 16 /* only for the functions on banked registers */

/* Fields of a program status register: the current one (CPSR) or a saved one (SPSR). */
#define PSR_MODE      0x1fu
#define PSR_THUMB     (1u << 5)
#define PSR_MASK_FIQ  (1u << 6)
#define PSR_MASK_IRQ  (1u << 7)
#define PSR_SATURATED (1u << 27) /* the Q flag */
#define PSR_ZERO      (1u << 30) /* the Z flag */
#define PSR_NZCV      0xf0000000u

/* The values of the PSR_MODE field. */
typedef enum ArmMode {
    MODE_USER = 0x10,
    MODE_FIQ = 0x11,
    MODE_IRQ = 0x12,
    MODE_SUPERVISOR = 0x13,
    MODE_ABORT = 0x17,
    MODE_UNDEFINED = 0x1b,
    MODE_SYSTEM = 0x1f,
} ArmMode;

typedef enum ArmException {
    EXCEPTION_RESET,
    EXCEPTION_UNDEFINED,
    EXCEPTION_SUPERVISOR_CALL,
    EXCEPTION_PREFETCH_ABORT,
    EXCEPTION_DATA_ABORT,
    EXCEPTION_IRQ,
    EXCEPTION_FIQ,
} ArmException;

/* The registers of the system control coprocessor, with the names that ARM's manuals use. */
typedef struct ArmCp15 {
    uint32_t control;               /* c1, SCTLR */
    uint32_t table_base;            /* c2, TTBR: where the first-level page table is */
    uint32_t domains;               /* c3, DACR: two bits of access rights for each domain */
    uint32_t data_fault_status;     /* c5, DFSR */
    uint32_t prefetch_fault_status; /* c5, IFSR */
    uint32_t fault_address;         /* c6, FAR */
    uint32_t data_lockdown;         /* c9; stored, but has no effect */
    uint32_t code_lockdown;         /* c9; stored, but has no effect */
    uint32_t tlb_lockdown;          /* c10; stored, but has no effect */
    uint32_t process_id;            /* c13, FCSEIDR: relocates the lowest 32 MiB of addresses */
    uint32_t context_id;            /* c13, CONTEXTIDR */
    uint32_t cache_debug;           /* c15; stored, but has no effect */
} ArmCp15;

/* The registers of the debug coprocessor. */
typedef struct ArmCp14 {
    uint32_t channel_status; /* of the debug communications channel */
    uint32_t debug_status;
} ArmCp14;

/* While the CPU sleeps, its thread waits and uses no host time. */
typedef enum ArmSleep {
    ARM_AWAKE,
    ARM_WAITING,  /* in wait-for-interrupt, which any interrupt ends, even a masked one */
    ARM_SPINNING, /* in a branch to itself, which only an unmasked interrupt can end */
} ArmSleep;

const ArmCpuModel *arm_cpu_model(const ArmCpu *cpu);
AddressSpace *arm_address_space(const ArmCpu *cpu);
ArmSleep arm_sleep_state(const ArmCpu *cpu);

/* ---- Registers ---- */

/* The address of the next instruction to run. */
uint32_t arm_read_pc(const ArmCpu *cpu);

/* The same address with bit 0 set in Thumb state, which is the form that bx takes. */
uint32_t arm_read_interworking_pc(const ArmCpu *cpu);

/* r0-r15 of the current mode. r15 reads as arm_read_pc(), not 8 bytes ahead. Writing r15 keeps the
 * instruction set, and wakes a sleeping CPU if the address changes. */
uint32_t arm_read_register(const ArmCpu *cpu, uint32_t number);
void arm_write_register(ArmCpu *cpu, uint32_t number, uint32_t value);

/* r0-r14 or ARM_SPSR of any valid mode, whether or not the CPU is in that mode. */
uint32_t arm_read_banked_register(const ArmCpu *cpu, ArmMode mode, uint32_t number);
void arm_write_banked_register(ArmCpu *cpu, ArmMode mode, uint32_t number, uint32_t value);

uint32_t arm_read_cpsr(const ArmCpu *cpu);
uint32_t arm_read_spsr(const ArmCpu *cpu); /* of the current mode */

/* These two are cheaper than arm_read_cpsr(), which has to compute the flags. */
ArmMode arm_current_mode(const ArmCpu *cpu);
bool arm_is_privileged(const ArmCpu *cpu);

/* The pointer stays valid for as long as the CPU exists. */
const ArmCp15 *arm_cp15(const ArmCpu *cpu);
bool arm_mmu_is_on(const ArmCpu *cpu);

/* May be called from a device's write handler. Returns the address of the store instruction that
 * is being executed, or 0 if the write does not come from the CPU. */
uint32_t arm_current_store_pc(const ArmCpu *cpu);

/* ---- Exceptions ---- */

/* `taken` is called on the vCPU thread, without the device lock, once the CPU is at the exception's
 * vector. `from_pc` is the instruction that caused the exception, or that the interrupt came
 * before, with bit 0 set for Thumb. */
typedef struct ArmExceptionObserver {
    void (*taken)(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t from_pc);
    void *opaque;
} ArmExceptionObserver;

/* Call these only while the CPU is paused. `opaque` identifies the observer to remove. */
void arm_add_exception_observer(ArmCpu *cpu, ArmExceptionObserver observer);
void arm_remove_exception_observer(ArmCpu *cpu, const void *opaque);

/* ---- Semihosting ---- */

/* `svc 0x123456` or `hlt #0xf000`; in Thumb, `svc 0xab` or `hlt #0x3c`. */
static inline bool arm_is_semihosting_call(uint32_t insn, bool thumb)
{
    return thumb ? insn == 0xdfab || insn == 0xbabc
                 : (insn & 0x0fffffff) == 0x0f123456 || insn == 0xe10f0070;
}

/* Makes those instructions call the host (see vcpu_set_host_call_hook()) instead of raising an
 * exception. They do so in user mode only with `for_user_mode`, since that lets any guest program
 * bypass its kernel. Call this before the CPU first runs. */
void arm_enable_semihosting(ArmCpu *cpu, bool for_user_mode);

/* ---- The translator, for tracers and profilers ---- */

/* Both pointers stay valid for as long as the CPU exists. The TcgCpu has the translator's counters,
 * the TLBs and the names of the globals; the block cache takes TcgObservers. */
const TcgCpu *arm_tcg_cpu(const ArmCpu *cpu);
BlockCache *arm_block_cache(const ArmCpu *cpu);

/* The size of the state that generated code can address. It starts at arm_tcg_cpu(). */
size_t arm_cpu_state_size(void);

/* Chooses whether code translated from now on counts the instructions that it runs. Flush the block
 * cache after a change. */
void arm_set_insn_counting(ArmCpu *cpu, bool enabled);

#endif
