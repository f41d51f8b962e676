/* The vCPU operations for -icount: they connect the vCPU thread to the clock in icount.c. */
#include "machine/icount-ops.h"

#include "icount-vcpu.h"

static uint64_t schedule(void *opaque)
{
    IcountVcpu *self = opaque;
    pthread_cond_t *wake = vcpu_wake_condition(self->vcpu);

    if (vcpu_is_asleep(self->vcpu)) {
        vcpu_announce_sleep(self->vcpu);
        icount_idle(&self->icount, wake);
        return 0;
    }
    return icount_wait_for_host(&self->icount, wake) ? 0 : VCPU_NO_STEP_LIMIT;
}

static int32_t budget(void *opaque)
{
    return icount_budget(&((IcountVcpu *)opaque)->icount);
}

static void account(void *opaque, uint32_t insns)
{
    icount_account(&((IcountVcpu *)opaque)->icount, insns);
}

static void resumed(void *opaque)
{
    icount_resume(&((IcountVcpu *)opaque)->icount);
}

static void paused(void *opaque)
{
    icount_pause(&((IcountVcpu *)opaque)->icount);
}

static void destroy(void *opaque)
{
    IcountVcpu *self = opaque;

    clocks_observe_virtual(self->icount.clocks, NULL, NULL);
    g_free(self);
}

const VcpuOps icount_ops = {
    .schedule = schedule,
    .budget = budget,
    .account = account,
    .resumed = resumed,
    .paused = paused,
    .destroy = destroy,
};

/* The number of instructions that the CPU may run was computed from the old timer deadline, so make
 * the thread compute it again. */
static void deadline_changed(void *vcpu)
{
    vcpu_kick(vcpu);
}

void icount_attach(Vcpu *vcpu, const IcountOptions *options, Clocks *clocks)
{
    IcountVcpu *self = g_new0(IcountVcpu, 1);

    self->vcpu = vcpu;
    icount_init(&self->icount, options, clocks);
    clocks_observe_virtual(clocks, deadline_changed, vcpu);
    vcpu_set_ops(vcpu, &icount_ops, self);
}

Icount *icount_of(const Vcpu *vcpu)
{
    IcountVcpu *self = vcpu_ops_opaque(vcpu);

    return self ? &self->icount : NULL;
}
