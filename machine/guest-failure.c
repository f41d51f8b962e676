/* What the machine does when the guest crashes, panics or lets its watchdog expire. A replay does
 * none of this: its recording says when the run ends, and with which status. */
#include <stdio.h>

#include "machine/exit-status.h"
#include "run-state.h"

#define RESET_REQUESTS (REQUEST_RESET | REQUEST_WATCHDOG_ACTION)

/* If the watchdog is armed, the machine is not shut down: firmware relies on the watchdog to reset
 * the board after a crash. */
void machine_note_crash(Machine *machine)
{
    if (machine_takes_input(machine, NULL)) {
        machine->exit_status = EXIT_STATUS_CRASH;
        if (!machine->requests && !board_can_wake_cpu(machine->board, 0)) {
            machine_note_halt(machine);
        }
    }
}

void machine_note_panic(Machine *machine, const char *reason)
{
    machine->panic_reason = reason;
    machine->is_panicking = machine_takes_input(machine, NULL);
}

void machine_request_panic_action(Machine *machine)
{
    machine_make_request(machine, REQUEST_PANIC_ACTION);
}

static void act_on_panic(Machine *machine)
{
    PanicAction action = machine->actions.panic;

    machine->is_panicking = false;
    machine_notify(machine, MACHINE_EVENT_PANIC);
    if (action <= PANIC_NONE) {
        return;
    }
    fprintf(stderr, "emu-arm: the guest's kernel has panicked: %s\n", machine->panic_reason);

    /* A kernel with panic=N on its command line may already have asked for a reboot. The panic
     * action comes first, so that reboot is put off until the guest is resumed. */
    machine->deferred_requests = machine->requests & RESET_REQUESTS;
    machine->requests &= ~(RESET_REQUESTS | REQUEST_SHUTDOWN);
    if (action == PANIC_EXIT_FAILURE) {
        machine->exit_status = EXIT_STATUS_PANIC;
    }
    if (action == PANIC_PAUSE || (action == PANIC_SHUTDOWN && machine->actions.no_shutdown)) {
        machine_stop_in_state(machine, RUN_STATE_GUEST_PANICKED);
    } else {
        machine_shut_down(machine, CAUSE_GUEST_PANIC);
    }
}

static void act_on_watchdog(Machine *machine)
{
    WatchdogAction action = machine->actions.watchdog;

    machine_notify(machine, MACHINE_EVENT_WATCHDOG);
    if (action == WATCHDOG_DEBUG || action == WATCHDOG_EXIT_FAILURE) {
        fprintf(stderr, "emu-arm: the guest has let its watchdog expire\n");
    }
    switch (action) {
    case WATCHDOG_RESET:
        machine->requests |= REQUEST_RESET;
        break;
    case WATCHDOG_PAUSE:
        machine_stop_in_state(machine, RUN_STATE_WATCHDOG);
        break;
    case WATCHDOG_EXIT_FAILURE:
        machine->exit_status = EXIT_STATUS_WATCHDOG;
        machine->requests |= REQUEST_SHUTDOWN;
        break;
    case WATCHDOG_SHUTDOWN: /* the board has no power button that could ask the guest first */
    case WATCHDOG_POWEROFF:
        machine->requests |= REQUEST_SHUTDOWN;
        break;
    case WATCHDOG_DEBUG:
    case WATCHDOG_NONE:
        break;
    }
}

/* The panic action is due once the kernel has printed its report, or as soon as it resets or
 * halts. */
void machine_handle_failures(Machine *machine)
{
    bool is_due = machine_take_request(machine, REQUEST_PANIC_ACTION) ||
                  machine->requests & (RESET_REQUESTS | REQUEST_SHUTDOWN);

    if (machine->is_panicking && is_due) {
        act_on_panic(machine);
    }
    if (machine_take_request(machine, REQUEST_WATCHDOG_ACTION)) {
        act_on_watchdog(machine);
    }
}
