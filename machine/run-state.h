/* What machine.c, run-state.c and guest-failure.c share. */
#ifndef MACHINE_RUN_STATE_H
#define MACHINE_RUN_STATE_H

#include "machine/machine.h"

/* What the vCPU thread or a device has asked for. All but the last keep the CPU paused. */
typedef enum Request {
    REQUEST_DEBUG_STOP = 1 << 0,
    REQUEST_STOP = 1 << 1,
    REQUEST_RESET = 1 << 2,
    REQUEST_SHUTDOWN = 1 << 3,
    REQUEST_EXIT = 1 << 4,
    REQUEST_PANIC_ACTION = 1 << 5,
    REQUEST_WATCHDOG_ACTION = 1 << 6,
    REQUEST_TELL_OF_HALT = 1 << 7,
} Request;

/* Listen to the CPU, and make the first reset. */
void machine_power_on(Machine *machine);

/* Callbacks, each of which takes the Machine. */
void machine_request_reset(void *machine, ResetSource source);
void machine_serve_requests(void *opaque);
void machine_congestion_changed(void *opaque);

/* Either thread. The second tells whether the request had been made, and withdraws it. */
void machine_make_request(Machine *machine, Request request);
bool machine_take_request(Machine *machine, Request request);

/* Either thread: shut down, unless a window or a debugger wants the halted board to stay. */
void machine_note_halt(Machine *machine);

void machine_notify(const Machine *machine, MachineEvent event);
void machine_stop_in_state(Machine *machine, RunState state);
void machine_shut_down(Machine *machine, MachineCause cause);

/* guest-failure.c: carry out -action for the requests that call for it. */
void machine_serve_failures(Machine *machine);

#endif
