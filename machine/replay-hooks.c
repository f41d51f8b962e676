/* The vCPU operations for record and replay: those of -icount, plus a count of steps and a call to
 * the recorder or player before each run. Recordings depend on the order of the calls here. */
#include "machine/replay-hooks.h"

#include "icount-vcpu.h"
#include "util/lock.h"

void replay_sync_cpu(Vcpu *vcpu)
{
    clocks_advance_virtual(icount_of(vcpu)->clocks, 0);
    vcpu_wake_if_interrupted(vcpu);
}

static uint64_t schedule(void *opaque)
{
    IcountVcpu *self = opaque;
    Vcpu *vcpu = self->vcpu;
    pthread_cond_t *wake = vcpu_wake_condition(vcpu);

    /* Waiting for the host comes first because it may change the shift, and before_run() must
     * record a new shift before any instruction runs with it. */
    if (!vcpu_is_asleep(vcpu) && icount_wait_for_host(&self->icount, wake)) {
        return 0;
    }
    replay_sync_cpu(vcpu);
    ReplayBudget budget = self->hooks->before_run(self->hooks_opaque);

    if (!vcpu_may_run(vcpu)) {
        return 0;
    }
    if (budget.steps == 0) {
        device_lock_wait(wake);
    } else if (!vcpu_is_asleep(vcpu)) {
        return budget.steps;
    } else if (budget.idle_limit_ns == NO_DEADLINE) {
        vcpu_announce_sleep(vcpu);
        icount_idle(&self->icount, wake);
    } else {
        icount_skip_idle(&self->icount, wake, budget.idle_limit_ns);
    }
    return 0;
}

static void account(void *opaque, uint32_t insns)
{
    IcountVcpu *self = opaque;

    self->step += insns;
    icount_account(&self->icount, insns);
}

static void account_interrupt(void *opaque)
{
    ((IcountVcpu *)opaque)->step++;
}

static bool skips_stop(void *opaque, VcpuStopReason reason)
{
    const IcountVcpu *self = opaque;

    return self->hooks->skips_stop(self->hooks_opaque, reason);
}

void replay_set_hooks(Vcpu *vcpu, const ReplayHooks *hooks, void *opaque)
{
    IcountVcpu *self = vcpu_ops_opaque(vcpu);
    VcpuOps ops = icount_ops;

    self->hooks = hooks;
    self->hooks_opaque = opaque;
    ops.schedule = schedule;
    ops.account = account;
    ops.account_interrupt = account_interrupt;
    ops.skips_stop = skips_stop;
    vcpu_set_ops(vcpu, &ops, self);
}

uint64_t replay_current_step(const Vcpu *vcpu)
{
    const IcountVcpu *self = vcpu_ops_opaque(vcpu);

    return self->step;
}

void replay_set_current_step(Vcpu *vcpu, uint64_t step)
{
    IcountVcpu *self = vcpu_ops_opaque(vcpu);

    self->step = step;
}
