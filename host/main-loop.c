/* The main thread's event loop. */
#include "host/main-loop.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "util/lock.h"

#define GRACE_PERIOD_MS 1000

struct MainLoop {
    bool exit_requested;
    bool has_failed;
    ExitCause cause;
    char *message;
    guint grace_timeout;
    bool grace_has_ended;
};

static int poll_unlocked(GPollFD *fds, guint count, int timeout_ms)
{
    device_unlock();
    int result = g_poll(fds, count, timeout_ms);
    int poll_errno = errno;
    device_lock();
    errno = poll_errno;
    return result;
}

MainLoop *main_loop_new(void)
{
    /* Owning the context makes GLib wake it when the vCPU thread adds a source. */
    g_main_context_acquire(NULL);
    g_main_context_set_poll_func(NULL, poll_unlocked);
    return g_new0(MainLoop, 1);
}

void main_loop_free(MainLoop *loop)
{
    g_clear_handle_id(&loop->grace_timeout, g_source_remove);
    g_main_context_set_poll_func(NULL, NULL);
    g_main_context_release(NULL);
    g_free(loop->message);
    g_free(loop);
}

bool main_loop_turn(MainLoop *loop, bool may_wait)
{
    return !loop->exit_requested && (g_main_context_iteration(NULL, may_wait) || may_wait);
}

static gboolean end_grace_period(void *opaque)
{
    MainLoop *loop = opaque;

    loop->grace_timeout = 0;
    loop->grace_has_ended = true;
    return G_SOURCE_REMOVE;
}

void main_loop_start_grace_period(MainLoop *loop)
{
    if (!loop->grace_timeout && !loop->grace_has_ended) {
        loop->grace_timeout = g_timeout_add(GRACE_PERIOD_MS, end_grace_period, loop);
    }
}

void main_loop_request_exit(MainLoop *loop, ExitCause cause, const char *message)
{
    /* The first request wins, except that another cause may replace the guest's own, while the
     * guest's output is still being written. */
    if (loop->exit_requested && (loop->cause != EXIT_CAUSE_GUEST || cause == EXIT_CAUSE_GUEST)) {
        return;
    }
    loop->exit_requested = true;
    loop->cause = cause;
    g_free(loop->message);
    loop->message = g_strdup(message);
    if (cause != EXIT_CAUSE_GUEST) {
        main_loop_start_grace_period(loop);
    }
    g_main_context_wakeup(NULL);
}

void main_loop_fail(MainLoop *loop)
{
    loop->has_failed = true;
}

void main_loop_finish(MainLoop *loop, bool (*done)(const void *opaque), const void *opaque)
{
    while (!done(opaque) && !loop->grace_has_ended) {
        g_main_context_iteration(NULL, true);
    }
}

bool main_loop_is_exiting(const MainLoop *loop)
{
    return loop->exit_requested;
}

bool main_loop_is_quitting(const MainLoop *loop)
{
    return loop->exit_requested && loop->cause != EXIT_CAUSE_GUEST;
}

ExitCause main_loop_exit_cause(const MainLoop *loop)
{
    return loop->cause;
}

int main_loop_report_exit(const MainLoop *loop, int guest_status)
{
    if (loop->message) {
        fprintf(stderr, "emu-arm: %s\n", loop->message);
    }
    return loop->cause == EXIT_CAUSE_ERROR || loop->has_failed ? EXIT_FAILURE : guest_status;
}
