/* The hooks through which a recorder or a player controls the vCPU thread. They need -icount.
 *
 * A position in a recording is a number of steps: each instruction is one step, and so is each
 * entry into an interrupt. Every function must be called with the device lock held. */
#ifndef MACHINE_REPLAY_HOOKS_H
#define MACHINE_REPLAY_HOOKS_H

#include "machine/icount-ops.h"

/* How far the CPU may go before `before_run` must be called again. */
typedef struct ReplayBudget {
    uint64_t steps;        /* with 0, the thread waits until it is kicked or resumed */
    int64_t idle_limit_ns; /* if the CPU is asleep, the virtual clock jumps, but not beyond this */
} ReplayBudget;

/* The CPU runs and idles as it would without the hooks. */
#define REPLAY_NO_LIMIT ((ReplayBudget){UINT64_MAX, NO_DEADLINE})

/* The hooks are called on the vCPU thread, with the device lock held. */
typedef struct ReplayHooks {
    /* Called between two steps, after replay_sync_cpu(). Input may be delivered to the guest here.
     * vcpu_kick() makes the thread call it again soon. */
    ReplayBudget (*before_run)(void *opaque);

    /* Returns true to run past the breakpoint or watchpoint that the CPU has reached. */
    bool (*skips_stop)(void *opaque, VcpuStopReason reason);
} ReplayHooks;

/* Call this after icount_attach(), and before the CPU first runs. `hooks` is not copied. */
void replay_set_hooks(Vcpu *vcpu, const ReplayHooks *hooks, void *opaque);

/* ---- Call the rest from a hook, or while the CPU is paused. ---- */

/* Fires the virtual timers that are due, and wakes the CPU if an interrupt is pending. Recorder and
 * player both do this around each input, so that they see the machine in the same state. */
void replay_sync_cpu(Vcpu *vcpu);

uint64_t replay_current_step(const Vcpu *vcpu);
void replay_set_current_step(Vcpu *vcpu, uint64_t step);

#endif
