/* The three clocks and their timer lists. */
#include <glib.h>

#include "qemu-timer.h"

#define MILLISECOND INT64_C(1000000)

typedef struct Probe {
    Timer timer;
    int64_t fired_at_ns;
    uint32_t place; /* among all firings; 0 until it has fired */
} Probe;

static uint32_t firings;

static void record_firing(void *opaque)
{
    Probe *probe = opaque;

    probe->fired_at_ns = clocks_now_ns(probe->timer.clocks, probe->timer.kind);
    probe->place = ++firings;
}

static void arm_probe(Probe *probe, Clocks *clocks, ClockKind kind, int64_t deadline_ns)
{
    *probe = (Probe){0};
    timer_init(&probe->timer, clocks, kind, record_firing, probe);
    timer_arm(&probe->timer, deadline_ns);
}

static void wait_for(const Probe *probe)
{
    while (!probe->place) {
        g_main_context_iteration(NULL, true);
    }
}

static void let_host_time_pass(Clocks *clocks)
{
    Probe probe;

    arm_probe(&probe, clocks, CLOCK_KIND_MONOTONIC,
              clocks_now_ns(clocks, CLOCK_KIND_MONOTONIC) + 5 * MILLISECOND);
    wait_for(&probe);
}

static void test_order(void)
{
    Clocks *clocks = clocks_new();
    Probe late, early, tied, cancelled;

    arm_probe(&late, clocks, CLOCK_KIND_VIRTUAL, 300);
    arm_probe(&early, clocks, CLOCK_KIND_VIRTUAL, 100);
    arm_probe(&tied, clocks, CLOCK_KIND_VIRTUAL, 100);
    arm_probe(&cancelled, clocks, CLOCK_KIND_VIRTUAL, 50);
    timer_cancel(&cancelled.timer);
    timer_arm(&early.timer, 100); /* arming it last does not put it behind the other */

    clocks_advance_virtual(clocks, 299);
    g_assert_cmpint(early.fired_at_ns, ==, 100);
    g_assert_cmpuint(tied.place, ==, early.place + 1);
    g_assert_cmpuint(late.place, ==, 0);
    clocks_advance_virtual(clocks, 1);
    g_assert_cmpint(late.fired_at_ns, ==, 300);
    g_assert_cmpuint(cancelled.place, ==, 0);
    clocks_free(clocks);
}

static void test_postponed_timer_fires_but_never_early(void)
{
    Clocks *clocks = clocks_new();

    clocks_start_virtual(clocks);
    for (ClockKind kind = 0; kind < CLOCK_KIND_COUNT; kind++) {
        int64_t now_ns = clocks_now_ns(clocks, kind);
        Probe probe;

        arm_probe(&probe, clocks, kind, now_ns + MILLISECOND);
        timer_arm(&probe.timer, now_ns + 10 * MILLISECOND);
        wait_for(&probe);
        g_assert_cmpint(probe.fired_at_ns, >=, now_ns + 10 * MILLISECOND);
    }
    clocks_free(clocks);
}

static void test_virtual_clock_stands_while_stopped(void)
{
    Clocks *clocks = clocks_new();
    Probe probe;

    clocks_start_virtual(clocks);
    let_host_time_pass(clocks);
    clocks_stop_virtual(clocks);
    int64_t stopped_ns = clocks_now_ns(clocks, CLOCK_KIND_VIRTUAL);
    g_assert_cmpint(stopped_ns, >=, 5 * MILLISECOND);

    arm_probe(&probe, clocks, CLOCK_KIND_VIRTUAL, stopped_ns + 1);
    let_host_time_pass(clocks);
    g_assert_cmpint(clocks_now_ns(clocks, CLOCK_KIND_VIRTUAL), ==, stopped_ns);
    g_assert_cmpuint(probe.place, ==, 0);

    int64_t restart_ns = clocks_now_ns(clocks, CLOCK_KIND_MONOTONIC);
    clocks_start_virtual(clocks);
    wait_for(&probe);
    g_assert_cmpint(probe.fired_at_ns - stopped_ns, <=,
                    clocks_now_ns(clocks, CLOCK_KIND_MONOTONIC) - restart_ns);
    clocks_free(clocks);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/clocks/order", test_order);
    g_test_add_func("/clocks/postponed", test_postponed_timer_fires_but_never_early);
    g_test_add_func("/clocks/stopped", test_virtual_clock_stands_while_stopped);
    return g_test_run();
}
