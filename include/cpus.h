/* The vCPU thread: start, stop, halt and wake. Every call needs the device lock. */
#ifndef CPUS_H
#define CPUS_H

#include "exec.h"
#include "machine/icount.h"
#include "tcg/accel.h"

typedef struct Vcpu Vcpu;

/* The CPU's two interrupt inputs, as bits so that they form sets. */
typedef enum VcpuLine {
    VCPU_LINE_IRQ = 1 << 0,
    VCPU_LINE_FIQ = 1 << 1,
} VcpuLine;

/* Called on the vCPU thread, with the lock held, just before it sleeps in wait-for-interrupt or
 * in a branch to itself. Only the lines in `waking_lines` (or a reset) can end that sleep, so the
 * board can tell whether the CPU has halted for good. */
typedef void VcpuSleepHook(void *opaque, uint32_t waking_lines);

typedef enum VcpuStopReason {
    VCPU_STOP_STEP,
    VCPU_STOP_BREAKPOINT,
    VCPU_STOP_WATCHPOINT, /* the CPU's debug.hit says which */
    VCPU_STOP_REPLAY_BEGIN,
    VCPU_STOP_REPLAY_END,
} VcpuStopReason;

/* Called on the vCPU thread, with the lock held, when the CPU has paused itself. */
typedef void VcpuStopHook(void *opaque, VcpuStopReason reason);

/* Called likewise at a semihosting call. True means done, and the CPU goes on after it. After
 * false the CPU waits, and asks again when vcpu_retry_semihosting() or anything else wakes it. */
typedef bool VcpuSemihostingHook(void *opaque);

/* What the CPU may do before it asks its pilot again. */
typedef struct VcpuLeg {
    uint64_t steps;        /* with 0 it waits until it is kicked or resumed */
    int64_t idle_limit_ns; /* if it is asleep, its clock jumps, but not beyond this */
} VcpuLeg;

/* The CPU runs and idles as it would without a pilot. */
#define VCPU_FREE_LEG ((VcpuLeg){UINT64_MAX, NO_DEADLINE})

/* A pilot, which needs -icount, records or replays a run. It counts in steps: an instruction, or
 * the entry into an interrupt. Hooks run on the vCPU thread, with the lock. */
typedef struct VcpuPilot {
    /* Between two steps, with the CPU settled. Input may be delivered here. */
    VcpuLeg (*steer)(void *opaque);

    /* Optional. True lets the CPU run past the breakpoint or watchpoint that it has met. */
    bool (*passes)(void *opaque, VcpuStopReason reason);
} VcpuPilot;

/* Call this once the address space has its RAM. The CPU starts paused, in its reset state. */
Vcpu *vcpu_new(AddressSpace *space, const AccelOptions *options, GError **error);
void vcpu_free(Vcpu *vcpu);
void vcpu_set_sleep_hook(Vcpu *vcpu, VcpuSleepHook *hook, void *opaque);

void vcpu_set_stop_hook(Vcpu *vcpu, VcpuStopHook *hook, void *opaque);

/* These two come before the CPU first runs. */
void vcpu_enable_semihosting(Vcpu *vcpu, bool for_user_mode, VcpuSemihostingHook *hook,
                             void *opaque);
void vcpu_enable_icount(Vcpu *vcpu, const IcountOptions *options, Clocks *clocks);

void vcpu_retry_semihosting(Vcpu *vcpu);

/* Before the CPU first runs, too. */
void vcpu_set_pilot(Vcpu *vcpu, const VcpuPilot *pilot, void *opaque);

/* Have the CPU ask its pilot again soon. Either thread. */
void vcpu_kick(Vcpu *vcpu);

/* These are for a pilot, while it steers or the CPU is paused. Settling fires the timers that are
 * due, and wakes the CPU if a line is raised. */
void vcpu_settle(Vcpu *vcpu);
uint64_t vcpu_steps(const Vcpu *vcpu);
void vcpu_set_steps(Vcpu *vcpu, uint64_t steps);
IcountOptions *vcpu_pace(Vcpu *vcpu);
void vcpu_realign(Vcpu *vcpu); /* see icount_realign() */

/* NULL without -icount. */
const Icount *vcpu_icount(const Vcpu *vcpu);

/* While paused, for a restored state. */
void vcpu_set_insn_count(Vcpu *vcpu, uint64_t insns);

/* The state behind target-arm/cpu.h and debug.h. It is exact only while the CPU is paused. */
struct ArmCpu *vcpu_cpu(Vcpu *vcpu);

/* The translator's counters as a table; release it with g_free(). */
char *vcpu_describe_counters(const Vcpu *vcpu);

void vcpu_set_line(Vcpu *vcpu, VcpuLine line, bool level);

void vcpu_resume(Vcpu *vcpu);

/* Resume for one instruction. Interrupts wait meanwhile, except under -icount. */
void vcpu_step(Vcpu *vcpu);

/* Ask the CPU to pause soon. Devices may cause this from either thread. */
void vcpu_request_pause(Vcpu *vcpu);

/* Return once the CPU has paused. Main thread only; the lock is released while it waits. */
void vcpu_pause(Vcpu *vcpu);

/* While paused: run again a branch to itself on which the CPU sleeps, as a debugger has changed it
 * or set a breakpoint. This counts as an instruction, so a mere pause must not do it. */
void vcpu_repeat_spin(Vcpu *vcpu);

/* Before the CPU first runs, or before its state is restored, which drops all translations. */
void vcpu_set_revision(Vcpu *vcpu, uint32_t revision);

/* While paused: take the reset exception (supervisor mode, interrupts masked, MMU off, PC 0). */
void vcpu_reset(Vcpu *vcpu);

/* While paused: start at `entry` (bit 0 selects Thumb) with r0-r2 as a boot loader sets them. */
void vcpu_set_entry(Vcpu *vcpu, uint32_t entry, uint32_t r0, uint32_t r1, uint32_t r2);

#endif
