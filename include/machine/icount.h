/* -icount: virtual time made of instructions. Every call needs the device lock. */
#ifndef MACHINE_ICOUNT_H
#define MACHINE_ICOUNT_H

#include <pthread.h>

#include "qemu-timer.h"

#define ICOUNT_MAX_SHIFT 10

typedef struct IcountOptions {
    bool enabled;
    bool automatic; /* shift=auto */
    uint32_t shift; /* an instruction takes 2^shift ns */
    bool sleep;     /* while the guest idles, time follows the host; else it jumps */
    bool align;     /* never run ahead of the host */
} IcountOptions;

typedef struct Icount {
    IcountOptions options; /* with `automatic`, the shift changes */
    Clocks *clocks;
    uint64_t insns; /* run so far */

    int64_t host_origin_ns; /* host time minus this is what the virtual clock should read */
    int64_t idle_credit_ns; /* how much too long the host slept last time */
    int64_t adjusted_at_ns;
    int64_t lead_when_adjusted_ns;
    int64_t lead_when_paused_ns;
    bool is_paused;
} Icount;

/* From here on only this moves the virtual clock. It starts out paused. */
void icount_init(Icount *icount, const IcountOptions *options, Clocks *clocks);

/* The guest leaves a pause as far ahead of the host, or behind it, as it went in. Every monitor
 * command pauses it, so anything forgiven here would add up. Either may be called twice. */
void icount_pause(Icount *icount);
void icount_resume(Icount *icount);

/* Take the guest to be level with the host, after its clock has moved without regard to it. */
void icount_realign(Icount *icount);

/* How many instructions may run before a timer is due. Fires those that are due already. */
int32_t icount_budget(Icount *icount);

/* Advance the clock, firing timers. */
void icount_account(Icount *icount, uint32_t insns);

/* These two may release the lock and wait on `wake`, and return early if it is signalled. The
 * first returns false if the guest is not ahead of the host and need not wait. */
bool icount_wait_for_host(Icount *icount, pthread_cond_t *wake);
void icount_idle(Icount *icount, pthread_cond_t *wake);

/* Idle no further than `limit_ns`. Without align=on the clock jumps, whatever `sleep` says. */
void icount_skip_idle(Icount *icount, pthread_cond_t *wake, int64_t limit_ns);

/* The clock has 63 bits, which a guest that jumps from timer to timer could otherwise use up. */
#define ICOUNT_END_OF_JUMPS_NS (INT64_MAX / 2)

#endif
