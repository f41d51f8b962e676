/* Tests how -icount keeps pace with the host. The guest "leads" when its clock is ahead of the
 * host's, and "lags" when it is behind.
 *
 * No guest runs here, so each sleep creates a lag. A longer sleep only makes the lag greater, which
 * gives the same result. */
#include <glib.h>

#include "machine/icount.h"

#define LONGER_THAN_TOLERATED_US 5000

static Icount start_tracking_host(void)
{
    Icount icount;

    icount_init(&icount, &(IcountOptions){.enabled = true, .automatic = true}, clocks_new());
    icount_resume(&icount);
    return icount;
}

/* A guest that lags does not wait, and shift=auto raises its shift from 0 to 1. */
static void assert_guest_lags(Icount *icount)
{
    pthread_cond_t wake = PTHREAD_COND_INITIALIZER;

    g_assert_false(icount_wait_for_host(icount, &wake));
    g_assert_cmpuint(icount->options.shift, ==, 1);
}

static void test_lag_outlasts_pause(void)
{
    Icount icount = start_tracking_host();

    g_usleep(LONGER_THAN_TOLERATED_US);
    icount_pause(&icount);
    icount_resume(&icount);
    assert_guest_lags(&icount);
    clocks_free(icount.clocks);
}

static void test_loaded_time_is_not_a_lead(void)
{
    Icount icount = start_tracking_host();

    icount_pause(&icount);
    clocks_set_virtual(icount.clocks, NS_PER_SECOND);
    icount_pause(&icount);
    icount_resume(&icount);
    g_usleep(LONGER_THAN_TOLERATED_US);
    assert_guest_lags(&icount);
    clocks_free(icount.clocks);
}

static void test_realigning_forgets_jump(void)
{
    Icount icount = start_tracking_host();

    clocks_advance_virtual(icount.clocks, NS_PER_SECOND);
    icount_realign(&icount);
    g_usleep(LONGER_THAN_TOLERATED_US);
    assert_guest_lags(&icount);
    clocks_free(icount.clocks);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/icount/lag-outlasts-pause", test_lag_outlasts_pause);
    g_test_add_func("/icount/loaded-time-is-no-lead", test_loaded_time_is_not_a_lead);
    g_test_add_func("/icount/realigning-forgets-jump", test_realigning_forgets_jump);
    return g_test_run();
}
