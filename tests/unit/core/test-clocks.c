/* Tests the clocks and timers of qemu-timer.c. Where host time passes, the tests wait for a timer
 * and check only lower limits, so a slow host cannot fail them. */
#include <glib.h>

#include "qemu-timer.h"

#define MILLISECOND INT64_C(1000000)

typedef struct TestTimer {
    Timer timer;
    int64_t fired_at_ns;
    uint32_t order; /* 1 if it was the first timer to fire, and so on; 0 until it has fired */
} TestTimer;

static uint32_t firings;

static void record_firing(void *opaque)
{
    TestTimer *subject = opaque;

    subject->fired_at_ns = clocks_now_ns(subject->timer.clocks, subject->timer.kind);
    subject->order = ++firings;
}

static void arm_test_timer(TestTimer *subject, Clocks *clocks, ClockKind kind, int64_t deadline_ns)
{
    *subject = (TestTimer){0};
    timer_init(&subject->timer, clocks, kind, record_firing, subject);
    timer_arm(&subject->timer, deadline_ns);
}

static void wait_for(const TestTimer *subject)
{
    while (!subject->order) {
        g_main_context_iteration(NULL, true);
    }
}

static void let_host_time_pass(Clocks *clocks)
{
    TestTimer subject;

    arm_test_timer(&subject, clocks, CLOCK_KIND_MONOTONIC,
                   clocks_now_ns(clocks, CLOCK_KIND_MONOTONIC) + 5 * MILLISECOND);
    wait_for(&subject);
}

static void test_order(void)
{
    Clocks *clocks = clocks_new();
    TestTimer late, early, tied, cancelled;

    arm_test_timer(&late, clocks, CLOCK_KIND_VIRTUAL, 300);
    arm_test_timer(&early, clocks, CLOCK_KIND_VIRTUAL, 100);
    arm_test_timer(&tied, clocks, CLOCK_KIND_VIRTUAL, 100);
    arm_test_timer(&cancelled, clocks, CLOCK_KIND_VIRTUAL, 50);
    timer_cancel(&cancelled.timer);
    timer_arm(&early.timer, 100); /* timers with equal deadlines keep their order when re-armed */

    clocks_advance_virtual(clocks, 299);
    g_assert_cmpint(early.fired_at_ns, ==, 100);
    g_assert_cmpuint(tied.order, ==, early.order + 1);
    g_assert_cmpuint(late.order, ==, 0);
    clocks_advance_virtual(clocks, 1);
    g_assert_cmpint(late.fired_at_ns, ==, 300);
    g_assert_cmpuint(cancelled.order, ==, 0);
    clocks_free(clocks);
}

static void test_postponed_timer_fires_but_never_early(void)
{
    Clocks *clocks = clocks_new();

    clocks_start_virtual(clocks);
    for (ClockKind kind = 0; kind < CLOCK_KIND_COUNT; kind++) {
        int64_t now_ns = clocks_now_ns(clocks, kind);
        TestTimer subject;

        arm_test_timer(&subject, clocks, kind, now_ns + MILLISECOND);
        timer_arm(&subject.timer, now_ns + 10 * MILLISECOND);
        wait_for(&subject);
        g_assert_cmpint(subject.fired_at_ns, >=, now_ns + 10 * MILLISECOND);
    }
    clocks_free(clocks);
}

static void test_virtual_clock_stands_while_stopped(void)
{
    Clocks *clocks = clocks_new();
    TestTimer subject;

    clocks_start_virtual(clocks);
    let_host_time_pass(clocks);
    clocks_stop_virtual(clocks);
    int64_t stopped_ns = clocks_now_ns(clocks, CLOCK_KIND_VIRTUAL);
    g_assert_cmpint(stopped_ns, >=, 5 * MILLISECOND);

    arm_test_timer(&subject, clocks, CLOCK_KIND_VIRTUAL, stopped_ns + 1);
    let_host_time_pass(clocks);
    g_assert_cmpint(clocks_now_ns(clocks, CLOCK_KIND_VIRTUAL), ==, stopped_ns);
    g_assert_cmpuint(subject.order, ==, 0);

    int64_t restart_ns = clocks_now_ns(clocks, CLOCK_KIND_MONOTONIC);
    clocks_start_virtual(clocks);
    wait_for(&subject);
    g_assert_cmpint(subject.fired_at_ns - stopped_ns, <=,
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
