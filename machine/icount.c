/* The virtual clock under -icount, and how it is kept near the host's clock. */
#include "machine/icount.h"

#include <glib.h>
#include <sched.h>

#include "util/lock.h"

#define NS_PER_MS 1000000

/* The most instructions that the CPU runs in one go. The clock advances only afterwards, so this
 * keeps the time that the main thread sees fairly recent. */
#define MAX_BUDGET 1000000

#define TOLERANCE_NS       (2 * NS_PER_MS)   /* a lead or a lag up to this is left alone */
#define MAX_LAG_NS         (500 * NS_PER_MS) /* the guest does not try to catch up more than this */
#define ADJUST_INTERVAL_NS (10 * NS_PER_MS)

static int64_t host_now_ns(const Icount *icount)
{
    return clocks_now_ns(icount->clocks, CLOCK_KIND_MONOTONIC);
}

static int64_t virtual_now_ns(const Icount *icount)
{
    return clocks_now_ns(icount->clocks, CLOCK_KIND_VIRTUAL);
}

/* The virtual time left until the next timer is due, or NO_DEADLINE if none is armed. */
static int64_t until_deadline_ns(const Icount *icount)
{
    int64_t deadline_ns = clocks_next_deadline_ns(icount->clocks, CLOCK_KIND_VIRTUAL);
    int64_t now_ns = virtual_now_ns(icount);

    return deadline_ns == NO_DEADLINE ? NO_DEADLINE : MAX(deadline_ns, now_ns) - now_ns;
}

void icount_init(Icount *icount, const IcountOptions *options, Clocks *clocks)
{
    *icount = (Icount){.options = *options, .clocks = clocks, .is_paused = true};
    clocks_hold_virtual(clocks);
}

static int64_t lead_at_ns(const Icount *icount, int64_t host_ns)
{
    return virtual_now_ns(icount) - (host_ns - icount->host_origin_ns);
}

static void set_lead(Icount *icount, int64_t lead_ns)
{
    icount->host_origin_ns = host_now_ns(icount) - virtual_now_ns(icount) + lead_ns;
    icount->lead_when_paused_ns = lead_ns;
}

void icount_pause(Icount *icount)
{
    if (!icount->is_paused) {
        icount->is_paused = true;
        icount->lead_when_paused_ns = lead_at_ns(icount, host_now_ns(icount));
    }
}

void icount_resume(Icount *icount)
{
    if (icount->is_paused) {
        icount->is_paused = false;
        set_lead(icount, icount->lead_when_paused_ns);
    }
}

void icount_realign(Icount *icount)
{
    set_lead(icount, 0);
}

int32_t icount_budget(Icount *icount)
{
    clocks_advance_virtual(icount->clocks, 0);

    /* To keep pace with the host, the lead must be checked often. MAX_BUDGET alone would not do:
     * at the largest shift it lasts a second. */
    bool keeps_pace = icount->options.align || icount->options.automatic;
    int64_t run_ns = MIN(until_deadline_ns(icount), keeps_pace ? TOLERANCE_NS : NO_DEADLINE);
    int64_t insns = ((run_ns - 1) >> icount->options.shift) + 1;

    return (int32_t)MIN(insns, MAX_BUDGET);
}

void icount_account(Icount *icount, uint32_t insns)
{
    icount->insns += insns;
    clocks_advance_virtual(icount->clocks, (int64_t)insns << icount->options.shift);
}

/* For shift=auto. A guest that is ahead has to wait, so a smaller shift lets it run more
 * instructions in that time. A guest that lags gets a larger shift, but only while the lag is still
 * growing; otherwise the shift would overshoot and oscillate. */
static void adjust_shift(Icount *icount, int64_t host_ns, int64_t lead_ns)
{
    uint32_t *shift = &icount->options.shift;

    if (host_ns - icount->adjusted_at_ns < ADJUST_INTERVAL_NS) {
        return;
    }
    if (lead_ns > 0 && *shift > 0) {
        --*shift;
    } else if (lead_ns < -TOLERANCE_NS && lead_ns <= icount->lead_when_adjusted_ns &&
               *shift < ICOUNT_MAX_SHIFT) {
        ++*shift;
    }
    icount->adjusted_at_ns = host_ns;
    icount->lead_when_adjusted_ns = lead_ns;
}

bool icount_wait_for_host(Icount *icount, pthread_cond_t *wake)
{
    if (!icount->options.align && !icount->options.automatic) {
        return false;
    }
    int64_t host_ns = host_now_ns(icount);
    int64_t lead_ns = lead_at_ns(icount, host_ns);

    if (lead_ns < -MAX_LAG_NS) {
        icount->host_origin_ns -= lead_ns + MAX_LAG_NS;
        lead_ns = -MAX_LAG_NS;
    }
    if (icount->options.automatic) {
        adjust_shift(icount, host_ns, lead_ns);
    }
    if (lead_ns <= TOLERANCE_NS) {
        return false;
    }
    device_lock_wait_until(wake, host_ns + lead_ns - TOLERANCE_NS / 2);
    return true;
}

/* Sleeps on the host for up to `longest_ns`, and advances the virtual clock by the time slept, but
 * never past `longest_ns`. The host always oversleeps a little, so the excess is taken off the next
 * sleep. */
static void idle_with_host(Icount *icount, pthread_cond_t *wake, int64_t longest_ns)
{
    int64_t start_ns = host_now_ns(icount) - icount->idle_credit_ns;

    device_lock_wait_until(wake, start_ns + MIN(longest_ns, NS_PER_SECOND));

    int64_t slept_ns = host_now_ns(icount) - start_ns;
    int64_t passed_ns = MIN(slept_ns, longest_ns);

    icount->idle_credit_ns = MIN(slept_ns - passed_ns, TOLERANCE_NS);
    clocks_advance_virtual(icount->clocks, passed_ns);
}

void icount_skip_idle(Icount *icount, pthread_cond_t *wake, int64_t limit_ns)
{
    int64_t longest_ns = MIN(until_deadline_ns(icount), limit_ns - virtual_now_ns(icount));

    if (icount->options.align) {
        idle_with_host(icount, wake, longest_ns);
        return;
    }
    clocks_advance_virtual(icount->clocks, longest_ns);
    /* Let the main thread have the lock. Otherwise a periodic timer that never wakes the CPU would
     * keep this thread jumping from deadline to deadline without ever releasing it. */
    device_unlock();
    sched_yield();
    device_lock();
}

void icount_idle(Icount *icount, pthread_cond_t *wake)
{
    int64_t longest_ns = until_deadline_ns(icount);

    if (!icount->options.sleep && longest_ns == NO_DEADLINE) {
        device_lock_wait(wake);
    } else if (icount->options.sleep ||
               longest_ns > ICOUNT_END_OF_JUMPS_NS - virtual_now_ns(icount)) {
        idle_with_host(icount, wake, longest_ns);
    } else {
        icount_skip_idle(icount, wake, ICOUNT_END_OF_JUMPS_NS);
    }
}
