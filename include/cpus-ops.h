/* The interface through which a higher layer controls when the vCPU thread runs guest code, and for
 * how long, like QEMU's AccelOpsClass. machine/icount-ops.c implements it for -icount, and
 * machine/replay-hooks.c for record and replay. A vCPU without ops simply runs until it is
 * interrupted. Everything here is called with the device lock held.
 *
 * A step is one instruction, or one entry into an interrupt. */
#ifndef CPUS_OPS_H
#define CPUS_OPS_H

#include <pthread.h>

#include "cpus.h"

#define VCPU_NO_STEP_LIMIT UINT64_MAX

typedef struct VcpuOps {
    /* Called at each turn of the thread's loop, unless the CPU is paused. Returns the most steps
     * that may run now. To run nothing, it waits on vcpu_wake_condition() or lets virtual time
     * pass, and then returns 0; it must do so while the CPU is asleep. */
    uint64_t (*schedule)(void *opaque);

    /* Called before and after each run of guest code. `budget` returns the most instructions that
     * may run before the clock needs attention, and `account` is given the number that did run. */
    int32_t (*budget)(void *opaque);
    void (*account)(void *opaque, uint32_t insns);

    /* Optional. If present, the execution loop never enters an interrupt by itself. The thread does
     * that between two runs and then calls this, so that every step can be counted. */
    void (*account_interrupt)(void *opaque);

    /* Optional. Returns true to run past the breakpoint or watchpoint that the CPU has reached. */
    bool (*skips_stop)(void *opaque, VcpuStopReason reason);

    /* Called by vcpu_resume(), vcpu_pause() and vcpu_free(), on the caller's thread. */
    void (*resumed)(void *opaque);
    void (*paused)(void *opaque);
    void (*destroy)(void *opaque);
} VcpuOps;

/* Call this before the CPU first runs. The table is copied, and replaces any earlier one. */
void vcpu_set_ops(Vcpu *vcpu, const VcpuOps *ops, void *opaque);

/* NULL if the vCPU has no ops. */
void *vcpu_ops_opaque(const Vcpu *vcpu);

/* ---- For use by `schedule` ---- */

/* False once the CPU has been asked to pause. */
bool vcpu_may_run(const Vcpu *vcpu);

/* True if the CPU sleeps and no interrupt input that could wake it is raised. */
bool vcpu_is_asleep(const Vcpu *vcpu);

/* Ends the CPU's sleep if an interrupt input that can wake it is raised. */
void vcpu_wake_if_interrupted(Vcpu *vcpu);

/* Calls the VcpuSleepHook. Do this before waiting for an interrupt that may never come. */
void vcpu_announce_sleep(const Vcpu *vcpu);

/* This condition is signalled whenever the thread may have something new to do. */
pthread_cond_t *vcpu_wake_condition(Vcpu *vcpu);

#endif
