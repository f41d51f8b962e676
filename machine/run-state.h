/* What machine.c, run-state.c and guest-failure.c share. */
#ifndef MACHINE_RUN_STATE_H
#define MACHINE_RUN_STATE_H

#include "machine/machine.h"

/* Work that the vCPU thread or a device has asked the main thread to do. All but the last keep the
 * CPU paused until the work is done. */
typedef enum Request {
    REQUEST_DEBUG_STOP = 1 << 0,
    REQUEST_STOP = 1 << 1,
    REQUEST_RESET = 1 << 2,
    REQUEST_SHUTDOWN = 1 << 3,
    REQUEST_EXIT = 1 << 4,
    REQUEST_PANIC_ACTION = 1 << 5,
    REQUEST_WATCHDOG_ACTION = 1 << 6,
    REQUEST_REPORT_HALT = 1 << 7, /* send the SHUTDOWN event, but leave the emulator open */
} Request;

/* Installs the machine's hooks in the vCPU, and does the first reset. */
void machine_power_on(Machine *machine);

/* Callbacks for the board, `request_timer` and the chardevs. The pointer is the Machine. */
void machine_request_reset(void *machine, ResetSource source);
void machine_handle_requests(void *opaque);
void machine_congestion_changed(void *opaque);

/* Asks the main thread to carry out a request soon. May be called from either thread. */
void machine_make_request(Machine *machine, Request request);

/* Clears a request, and returns whether it was pending. */
bool machine_take_request(Machine *machine, Request request);

/* The CPU has halted permanently. Requests a shut-down, unless a feature's keeps_open() objects, as
 * with a window or a debugger. May be called from either thread. */
void machine_note_halt(Machine *machine);

void machine_notify(const Machine *machine, MachineEvent event);
void machine_stop_in_state(Machine *machine, RunState state);
void machine_shut_down(Machine *machine, MachineCause cause);

/* Carries out the -action for a pending panic or watchdog expiry. It is in guest-failure.c. */
void machine_handle_failures(Machine *machine);

#endif
