/* Runs a vCPU under -icount. Every function must be called with the device lock held. */
#ifndef MACHINE_ICOUNT_OPS_H
#define MACHINE_ICOUNT_OPS_H

#include "cpus.h"
#include "machine/icount.h"

/* From now on, the instructions that this vCPU runs drive the virtual clock. Call it once, before
 * the CPU first runs. The vCPU owns the Icount that this creates. */
void icount_attach(Vcpu *vcpu, const IcountOptions *options, Clocks *clocks);

/* NULL without -icount. Change it only while the CPU is paused, or from one of its hooks. */
Icount *icount_of(const Vcpu *vcpu);

#endif
