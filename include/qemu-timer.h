/* The emulator's three clocks, and timers that call a function when a clock reaches a deadline. The
 * caller of every function here must hold the device lock. */
#ifndef QEMU_TIMER_H
#define QEMU_TIMER_H

#include <stdbool.h>
#include <stdint.h>

#define NS_PER_SECOND INT64_C(1000000000)
#define NO_DEADLINE   INT64_MAX

typedef enum ClockKind {
    CLOCK_KIND_WALL,      /* the host's date, since 1970; it can jump */
    CLOCK_KIND_MONOTONIC, /* host time that never jumps */
    CLOCK_KIND_VIRTUAL,   /* the guest's time: starts at 0, and stops while the guest does */
    CLOCK_KIND_COUNT
} ClockKind;

typedef struct Clocks Clocks;
typedef void TimerCallback(void *opaque);

/* A timer is a member of its owner's struct, so that a device can list it in its state table. */
typedef struct Timer {
    int64_t deadline_ns; /* NO_DEADLINE while it is not armed */
    Clocks *clocks;
    ClockKind kind;
    TimerCallback *callback;
    void *opaque;
    uint64_t rank;      /* order of timer_init(); of two with one deadline, the lower fires first */
    struct Timer *next; /* in the clock's list of armed timers */
} Timer;

/* The virtual clock starts stopped. Timers fire from GLib's default main context. */
Clocks *clocks_new(void);
void clocks_free(Clocks *clocks);
int64_t clocks_now_ns(Clocks *clocks, ClockKind kind);
void clocks_start_virtual(Clocks *clocks);
void clocks_stop_virtual(Clocks *clocks);

/* The earliest deadline on a clock, or NO_DEADLINE. */
int64_t clocks_next_deadline_ns(const Clocks *clocks, ClockKind kind);

/* Fires the timers whose deadlines have passed. */
void clocks_run_expired(Clocks *clocks, ClockKind kind);

/* Detaches the virtual clock from the host's time, for -icount. It stays stopped from now on, and
 * moves only through clocks_advance_virtual() and clocks_set_virtual(). */
void clocks_hold_virtual(Clocks *clocks);

/* Calls `observer` whenever a newly armed timer becomes the virtual clock's earliest. The code that
 * advances the clock can then stop in time for that deadline. */
void clocks_observe_virtual(Clocks *clocks, TimerCallback *observer, void *opaque);

/* Moves a stopped virtual clock forward, firing each timer at its own deadline on the way. */
void clocks_advance_virtual(Clocks *clocks, int64_t delta_ns);

/* Sets a stopped virtual clock without firing any timer. The timers keep their deadlines. */
void clocks_set_virtual(Clocks *clocks, int64_t now_ns);

void timer_init(Timer *timer, Clocks *clocks, ClockKind kind, TimerCallback *callback,
                void *opaque);

/* A timer fires once, and is then no longer armed. Arming it again replaces its deadline. */
void timer_arm(Timer *timer, int64_t deadline_ns);
void timer_arm_after(Timer *timer, int64_t delay_ns);
void timer_cancel(Timer *timer);
bool timer_is_armed(const Timer *timer);

#endif
