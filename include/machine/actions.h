/* What the emulator does when a guest fails, as -action chooses. */
#ifndef MACHINE_ACTIONS_H
#define MACHINE_ACTIONS_H

typedef enum PanicAction {
    PANIC_UNWATCHED, /* the default: nothing looks for a panic */
    PANIC_NONE,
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

/* As QMP's events spell them. */
const char *panic_action_in_event(PanicAction action);
const char *watchdog_action_in_event(WatchdogAction action);

#endif
