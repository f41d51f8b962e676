/* What the emulator does when the guest reboots, shuts down or fails, as -action chooses. */
#ifndef MACHINE_ACTIONS_H
#define MACHINE_ACTIONS_H

#include <stdbool.h>

typedef enum PanicAction {
    PANIC_UNWATCHED, /* the default: the emulator does not look for a panic */
    PANIC_NONE,      /* look for one, but only send the event */
    PANIC_PAUSE,
    PANIC_SHUTDOWN,
    PANIC_EXIT_FAILURE,
} PanicAction;

typedef enum WatchdogAction {
    WATCHDOG_RESET,
    WATCHDOG_SHUTDOWN,
    WATCHDOG_POWEROFF,
    WATCHDOG_PAUSE,
    WATCHDOG_DEBUG,
    WATCHDOG_NONE,
    WATCHDOG_EXIT_FAILURE,
} WatchdogAction;

typedef struct Actions {
    bool no_reboot;   /* a reset shuts the machine down instead */
    bool no_shutdown; /* a shut-down stops the guest, but the emulator stays open */
    PanicAction panic;
    WatchdogAction watchdog;
} Actions;

/* The name of an action in QMP's GUEST_PANICKED and WATCHDOG events. */
const char *panic_action_in_event(PanicAction action);
const char *watchdog_action_in_event(WatchdogAction action);

#endif
