/* The emulator's three clocks, each with a sorted list of timers.
 *
 * Each list has an "alarm": a Linux timerfd that wakes the main loop. GLib's own time-outs would
 * not do, because they count whole milliseconds. Setting the alarm costs a system call, so arming a
 * timer does that only if the new deadline is earlier than the alarm. The alarm may therefore ring
 * early, but never late. If a guest keeps postponing a timer, the main thread wakes once at the old
 * deadline, finds nothing due, and sets the alarm again. */
#include "qemu-timer.h"

#include <errno.h>
#include <glib-unix.h>
#include <sys/timerfd.h>
#include <time.h>
#include <unistd.h>

typedef struct TimerList {
    Clocks *clocks;
    ClockKind kind;
    Timer *first;     /* sorted by deadline, then by rank */
    int64_t alarm_ns; /* on this list's clock; NO_DEADLINE while the alarm is off */
    int alarm_fd;
    guint alarm_source;
} TimerList;

struct Clocks {
    TimerList lists[CLOCK_KIND_COUNT];
    uint64_t timer_count;
    bool virtual_running;
    bool virtual_held; /* see clocks_hold_virtual() */
    TimerCallback *observer;
    void *observer_opaque;
    int64_t virtual_origin_ns;  /* while running: the monotonic time at virtual time 0 */
    int64_t virtual_stopped_ns; /* while stopped: the virtual time */
};

static clockid_t host_clock_of(ClockKind kind)
{
    return kind == CLOCK_KIND_WALL ? CLOCK_REALTIME : CLOCK_MONOTONIC;
}

static int64_t host_now_ns(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return now.tv_sec * NS_PER_SECOND + now.tv_nsec;
}

int64_t clocks_now_ns(Clocks *clocks, ClockKind kind)
{
    if (kind != CLOCK_KIND_VIRTUAL) {
        return host_now_ns(host_clock_of(kind));
    }
    if (!clocks->virtual_running) {
        return clocks->virtual_stopped_ns;
    }
    return host_now_ns(CLOCK_MONOTONIC) - clocks->virtual_origin_ns;
}

int64_t clocks_next_deadline_ns(const Clocks *clocks, ClockKind kind)
{
    const Timer *first = clocks->lists[kind].first;

    return first ? first->deadline_ns : NO_DEADLINE;
}

static bool is_ticking(const TimerList *list)
{
    return list->kind != CLOCK_KIND_VIRTUAL || list->clocks->virtual_running;
}

/* Sets the alarm for the list's first timer. This also clears an alarm that has already rung. */
static void set_alarm(TimerList *list)
{
    int64_t origin_ns = list->kind == CLOCK_KIND_VIRTUAL ? list->clocks->virtual_origin_ns : 0;
    struct itimerspec setting = {0};
    int64_t host_ns = 0;

    list->alarm_ns =
        is_ticking(list) ? clocks_next_deadline_ns(list->clocks, list->kind) : NO_DEADLINE;
    if (list->alarm_ns != NO_DEADLINE &&
        !__builtin_add_overflow(MAX(list->alarm_ns, 0), origin_ns, &host_ns)) {
        host_ns = MAX(host_ns, 1); /* 0 would switch the alarm off */
        setting.it_value.tv_sec = host_ns / NS_PER_SECOND;
        setting.it_value.tv_nsec = host_ns % NS_PER_SECOND;
    }
    timerfd_settime(list->alarm_fd, TFD_TIMER_ABSTIME, &setting, NULL);
}

static void fire_first(TimerList *list)
{
    Timer *timer = list->first;

    timer_cancel(timer);
    timer->callback(timer->opaque);
}

void clocks_run_expired(Clocks *clocks, ClockKind kind)
{
    /* The time is read only once. Otherwise a periodic timer whose callback takes longer than its
     * period would keep this loop going for ever. */
    int64_t now_ns = clocks_now_ns(clocks, kind);

    while (clocks_next_deadline_ns(clocks, kind) <= now_ns) {
        fire_first(&clocks->lists[kind]);
    }
}

static gboolean alarm_rang(int fd G_GNUC_UNUSED, GIOCondition condition G_GNUC_UNUSED, void *opaque)
{
    TimerList *list = opaque;

    if (is_ticking(list)) {
        clocks_run_expired(list->clocks, list->kind);
    }
    set_alarm(list);
    return G_SOURCE_CONTINUE;
}

Clocks *clocks_new(void)
{
    Clocks *clocks = g_new0(Clocks, 1);

    for (ClockKind kind = 0; kind < CLOCK_KIND_COUNT; kind++) {
        TimerList *list = &clocks->lists[kind];

        *list = (TimerList){.clocks = clocks, .kind = kind, .alarm_ns = NO_DEADLINE};
        list->alarm_fd = timerfd_create(host_clock_of(kind), TFD_CLOEXEC | TFD_NONBLOCK);
        if (list->alarm_fd < 0) {
            g_error("cannot create a host timer: %s; check `ulimit -n`", g_strerror(errno));
        }
        list->alarm_source = g_unix_fd_add(list->alarm_fd, G_IO_IN, alarm_rang, list);
    }
    return clocks;
}

void clocks_free(Clocks *clocks)
{
    for (ClockKind kind = 0; kind < CLOCK_KIND_COUNT; kind++) {
        g_source_remove(clocks->lists[kind].alarm_source);
        close(clocks->lists[kind].alarm_fd);
    }
    g_free(clocks);
}

void clocks_hold_virtual(Clocks *clocks)
{
    clocks_stop_virtual(clocks);
    clocks->virtual_held = true;
}

void clocks_observe_virtual(Clocks *clocks, TimerCallback *observer, void *opaque)
{
    clocks->observer = observer;
    clocks->observer_opaque = opaque;
}

void clocks_start_virtual(Clocks *clocks)
{
    if (!clocks->virtual_running && !clocks->virtual_held) {
        clocks->virtual_origin_ns = host_now_ns(CLOCK_MONOTONIC) - clocks->virtual_stopped_ns;
        clocks->virtual_running = true;
        set_alarm(&clocks->lists[CLOCK_KIND_VIRTUAL]);
    }
}

void clocks_stop_virtual(Clocks *clocks)
{
    if (clocks->virtual_running) {
        clocks->virtual_stopped_ns = clocks_now_ns(clocks, CLOCK_KIND_VIRTUAL);
        clocks->virtual_running = false;
        set_alarm(&clocks->lists[CLOCK_KIND_VIRTUAL]);
    }
}

void clocks_advance_virtual(Clocks *clocks, int64_t delta_ns)
{
    TimerList *list = &clocks->lists[CLOCK_KIND_VIRTUAL];
    int64_t target_ns = clocks->virtual_stopped_ns + delta_ns;

    g_assert(!clocks->virtual_running && delta_ns >= 0);
    while (list->first && list->first->deadline_ns <= target_ns) {
        clocks->virtual_stopped_ns = MAX(clocks->virtual_stopped_ns, list->first->deadline_ns);
        fire_first(list);
    }
    clocks->virtual_stopped_ns = target_ns;
}

void clocks_set_virtual(Clocks *clocks, int64_t now_ns)
{
    g_assert(!clocks->virtual_running);
    clocks->virtual_stopped_ns = now_ns;
}

void timer_init(Timer *timer, Clocks *clocks, ClockKind kind, TimerCallback *callback, void *opaque)
{
    *timer = (Timer){.deadline_ns = NO_DEADLINE,
                     .clocks = clocks,
                     .kind = kind,
                     .callback = callback,
                     .opaque = opaque,
                     .rank = clocks->timer_count++};
}

bool timer_is_armed(const Timer *timer)
{
    return timer->deadline_ns != NO_DEADLINE;
}

void timer_cancel(Timer *timer)
{
    Timer **link = &timer->clocks->lists[timer->kind].first;

    while (*link && *link != timer) {
        link = &(*link)->next;
    }
    if (*link) {
        *link = timer->next;
    }
    timer->next = NULL;
    timer->deadline_ns = NO_DEADLINE;
}

/* A tie is broken by rank and not by the order of arming. A snapshot holds only the deadlines, and
 * the timers must fire in the same order after it is loaded. */
static bool fires_before(const Timer *first, const Timer *second)
{
    return first->deadline_ns != second->deadline_ns ? first->deadline_ns < second->deadline_ns
                                                     : first->rank < second->rank;
}

void timer_arm(Timer *timer, int64_t deadline_ns)
{
    TimerList *list = &timer->clocks->lists[timer->kind];
    Timer **link = &list->first;

    timer_cancel(timer);
    if (deadline_ns == NO_DEADLINE) {
        return;
    }
    timer->deadline_ns = deadline_ns;
    while (*link && fires_before(*link, timer)) {
        link = &(*link)->next;
    }
    timer->next = *link;
    *link = timer;
    if (deadline_ns < list->alarm_ns && is_ticking(list)) {
        set_alarm(list);
    }
    if (timer->kind == CLOCK_KIND_VIRTUAL && list->first == timer && timer->clocks->observer) {
        timer->clocks->observer(timer->clocks->observer_opaque);
    }
}

void timer_arm_after(Timer *timer, int64_t delay_ns)
{
    timer_arm(timer, clocks_now_ns(timer->clocks, timer->kind) + delay_ns);
}
