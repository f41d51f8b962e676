/* What icount-ops.c shares with replay-hooks.c, which extends its operations. */
#ifndef MACHINE_ICOUNT_VCPU_H
#define MACHINE_ICOUNT_VCPU_H

#include "cpus-ops.h"
#include "machine/replay-hooks.h"

/* The `opaque` of both files' VcpuOps. */
typedef struct IcountVcpu {
    Vcpu *vcpu;
    Icount icount;

    /* Used only during record and replay. */
    const ReplayHooks *hooks;
    void *hooks_opaque;
    uint64_t step;
} IcountVcpu;

extern const VcpuOps icount_ops;

#endif
