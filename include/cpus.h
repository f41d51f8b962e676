/* The vCPU (virtual CPU): the thread that runs guest code, and the calls that start, pause, step
 * and wake it. Every function here must be called with the device lock held. */
#ifndef CPUS_H
#define CPUS_H

#include "target-arm/cpu.h"
#include "tcg/accel.h"

typedef struct Vcpu Vcpu;

/* The CPU's two interrupt inputs. The values are bits, so that they can be combined into a set. */
typedef enum VcpuLine {
    VCPU_LINE_IRQ = 1 << 0,
    VCPU_LINE_FIQ = 1 << 1,
} VcpuLine;

/* Why the CPU has paused for a debugger. */
typedef enum VcpuStopReason {
    VCPU_STOP_STEP,
    VCPU_STOP_BREAKPOINT,
    VCPU_STOP_WATCHPOINT, /* arm_watchpoint_hit() says which one */
    VCPU_STOP_REPLAY_BEGIN,
    VCPU_STOP_REPLAY_END,
} VcpuStopReason;

/* Call this once the address space has its RAM. The CPU starts paused, in its reset state. */
Vcpu *vcpu_new(const ArmCpuModel *model, AddressSpace *space, const AccelOptions *options,
               GError **error);
void vcpu_free(Vcpu *vcpu);

/* The CPU that this thread runs, for the functions in target-arm/cpu.h and target-arm/debug.h. */
ArmCpu *vcpu_cpu(const Vcpu *vcpu);

/* ---- Hooks. They are called on the vCPU thread, with the device lock held. ---- */

/* Called just before the CPU sleeps in wait-for-interrupt or in a branch to itself. Only a reset or
 * one of the VcpuLines in `waking_lines` can end that sleep, so the board can work out whether the
 * CPU has halted permanently. */
typedef void VcpuSleepHook(void *opaque, uint32_t waking_lines);

/* Called when the CPU has paused itself after a step, or at a breakpoint or watchpoint. */
typedef void VcpuStopHook(void *opaque, VcpuStopReason reason);

/* Called at an instruction that asks the host for a service; see arm_enable_semihosting(). If the
 * hook returns true, the CPU goes on after that instruction. If it returns false, the thread waits
 * until it is kicked or otherwise woken, and then calls the hook again. */
typedef bool VcpuHostCallHook(void *opaque);

void vcpu_set_sleep_hook(Vcpu *vcpu, VcpuSleepHook *hook, void *opaque);
void vcpu_set_stop_hook(Vcpu *vcpu, VcpuStopHook *hook, void *opaque);
void vcpu_set_host_call_hook(Vcpu *vcpu, VcpuHostCallHook *hook, void *opaque);

/* ---- Running and pausing ---- */

void vcpu_resume(Vcpu *vcpu);

/* Resumes for one instruction. Interrupts are held back meanwhile, except under -icount. */
void vcpu_step(Vcpu *vcpu);

/* Asks the CPU to pause soon, and returns at once. May be called from either thread. */
void vcpu_request_pause(Vcpu *vcpu);

/* Returns once the CPU has paused. For the main thread only; releases the lock while it waits. */
void vcpu_pause(Vcpu *vcpu);

/* Makes the thread leave guest code or stop waiting, and decide afresh what to do. May be called
 * from either thread. */
void vcpu_kick(Vcpu *vcpu);

/* Wakes the thread if it is waiting to repeat a host call. Running guest code is not disturbed. */
void vcpu_retry_host_call(Vcpu *vcpu);

/* Raises or lowers an interrupt input. May be called from either thread. */
void vcpu_set_line(Vcpu *vcpu, VcpuLine line, bool level);

/* ---- Changes that need the CPU to be paused ---- */

/* If the CPU sleeps in a branch to itself, makes it run that branch once more, because a debugger
 * has overwritten the branch or set a breakpoint on it. Under -icount this counts as an
 * instruction, so an ordinary pause must not call it. */
void vcpu_repeat_spin(Vcpu *vcpu);

/* Translations depend on the board's revision. So call this only before the CPU first runs, or just
 * before its state is restored, which drops all translations. */
void vcpu_set_revision(Vcpu *vcpu, uint32_t revision);

/* Takes the reset exception: supervisor mode, interrupts masked, MMU off, PC 0. */
void vcpu_reset(Vcpu *vcpu);

/* Makes the CPU start at `entry` (bit 0 selects Thumb), with r0-r2 as a boot loader sets them. */
void vcpu_set_entry(Vcpu *vcpu, uint32_t entry, uint32_t r0, uint32_t r1, uint32_t r2);

#endif
