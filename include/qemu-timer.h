/* Three clocks and their timer lists. Everything here needs the device lock. */
#ifndef QEMU_TIMER_H
#define QEMU_TIMER_H

#include <stdbool.h>
#include <stdint.h>

#define NS_PER_SECOND INT64_C(1000000000)
#define NO_DEADLINE   INT64_MAX

typedef enum ClockKind {
    CLOCK_KIND_WALL,      /* the host's date, since 1970; it can jump */
    CLOCK_KIND_MONOTONIC, /* host time that never jumps */
    CLOCK_KIND_VIRTUAL,   /* the guest's time: starts at 0 and stands while the guest is stopped */
    CLOCK_KIND_COUNT
} ClockKind;

typedef struct Clocks Clocks;
typedef void TimerCallback(void *opaque);

/* Embedded in its owner, so that a device's state table can name the deadline. */
typedef struct Timer {
    int64_t deadline_ns; /* NO_DEADLINE while it is not armed */
    Clocks *clocks;
    ClockKind kind;
    TimerCallback *callback;
    void *opaque;
    uint64_t rank; /* of two that are due at once, the one that was set up first fires first */
    struct Timer *next;
} Timer;

/* The virtual clock starts stopped. Timers fire from GLib's default main context. */
Clocks *clocks_new(void);
void clocks_free(Clocks *clocks);
int64_t clocks_now_ns(Clocks *clocks, ClockKind kind);
void clocks_start_virtual(Clocks *clocks);
void clocks_stop_virtual(Clocks *clocks);

/* The earliest deadline on a clock, or NO_DEADLINE. */
int64_t clocks_next_deadline_ns(const Clocks *clocks, ClockKind kind);
void clocks_run_expired(Clocks *clocks, ClockKind kind);

/* Keep the virtual clock stopped for good, so that only clocks_advance_virtual() moves it. */
void clocks_hold_virtual(Clocks *clocks);

/* Whoever moves it wants to hear when a timer is armed for an earlier time than all others. */
void clocks_observe_virtual(Clocks *clocks, TimerCallback *observer, void *opaque);

/* Move a stopped virtual clock forward, firing each timer at its own deadline on the way. */
void clocks_advance_virtual(Clocks *clocks, int64_t delta_ns);

/* Set a stopped virtual clock, firing nothing. Its timers keep their deadlines. */
void clocks_set_virtual(Clocks *clocks, int64_t now_ns);

void timer_init(Timer *timer, Clocks *clocks, ClockKind kind, TimerCallback *callback,
                void *opaque);
void timer_arm(Timer *timer, int64_t deadline_ns);
void timer_arm_after(Timer *timer, int64_t delay_ns);
void timer_cancel(Timer *timer);
bool timer_is_armed(const Timer *timer);

#endif
