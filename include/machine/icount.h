/* -icount (instruction count): the virtual clock advances by a fixed time for each instruction, so
 * a run does not depend on the host's speed. icount-ops.h connects this clock to the vCPU. Every
 * function must be called with the device lock held.
 *
 * The guest's "lead" is how far the virtual clock is ahead of the host's. A negative lead is a
 * lag. */
#ifndef MACHINE_ICOUNT_H
#define MACHINE_ICOUNT_H

#include <pthread.h>

#include "qemu-timer.h"

#define ICOUNT_MAX_SHIFT 10

typedef struct IcountOptions {
    bool enabled;
    bool automatic; /* shift=auto: the shift is adjusted to keep the lead near zero */
    uint32_t shift; /* an instruction takes 2^shift ns */
    bool sleep; /* idle time passes at the host's pace; else the clock jumps to the next timer */
    bool align; /* wait whenever the guest is ahead of the host */
} IcountOptions;

typedef struct Icount {
    IcountOptions options; /* with `automatic`, the shift changes */
    Clocks *clocks;
    uint64_t insns; /* the number of instructions run so far */

    int64_t host_origin_ns; /* with a lead of zero, virtual time is host time minus this */
    int64_t idle_credit_ns; /* by how much the host overslept last time */
    int64_t adjusted_at_ns; /* the host's time when shift=auto last looked at the lead */
    int64_t lead_when_adjusted_ns;
    int64_t lead_when_paused_ns;
    bool is_paused;
} Icount;

/* Stops the virtual clock from following the host; from now on, these functions advance it. The
 * Icount starts out paused. */
void icount_init(Icount *icount, const IcountOptions *options, Clocks *clocks);

/* The guest has the same lead after a pause as before it. Resetting the lead here would make the
 * clocks drift apart, because every monitor command pauses the guest. Repeating either call is
 * harmless. */
void icount_pause(Icount *icount);
void icount_resume(Icount *icount);

/* Sets the lead to zero. Call it after the virtual clock has jumped, as when a replay has gone
 * backwards. */
void icount_realign(Icount *icount);

/* Fires the timers that are due, and returns how many instructions may run before the next one
 * is. */
int32_t icount_budget(Icount *icount);

/* Advances the clock by the time of `insns` instructions, and fires the timers that become due. */
void icount_account(Icount *icount, uint32_t insns);

/* With align=on or shift=auto, waits if the guest is ahead of the host, and returns whether it did.
 * Like the two functions below, it releases the lock while it waits, and returns early if `wake` is
 * signalled. */
bool icount_wait_for_host(Icount *icount, pthread_cond_t *wake);

/* Lets virtual time pass while the CPU sleeps, at most until the next timer is due. */
void icount_idle(Icount *icount, pthread_cond_t *wake);

/* Like icount_idle(), but stops at the virtual time `limit_ns`. The clock jumps whatever `sleep`
 * says, unless `align` is set. */
void icount_skip_idle(Icount *icount, pthread_cond_t *wake, int64_t limit_ns);

/* With sleep=off, the clock does not jump beyond this time, but follows the host. Otherwise a guest
 * that jumps from timer to timer could overflow the clock's 63 bits. */
#define ICOUNT_END_OF_JUMPS_NS (INT64_MAX / 2)

#endif
