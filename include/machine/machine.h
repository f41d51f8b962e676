/* A board, its CPU, its boot files and the features around them, and whether they run. Every call
 * needs the device lock, and belongs to the main thread unless it says otherwise. */
#ifndef MACHINE_MACHINE_H
#define MACHINE_MACHINE_H

#include "host/chardev/chardevs.h"
#include "host/entropy.h"
#include "host/main-loop.h"
#include "machine/options.h"

typedef enum RunState {
    RUN_STATE_PRELAUNCH, /* it has not run since the reset */
    RUN_STATE_RUNNING,
    RUN_STATE_PAUSED,
    RUN_STATE_DEBUG,          /* the CPU stopped itself; `stop_reason` says why */
    RUN_STATE_SHUTDOWN,       /* under -no-shutdown, or on the way out */
    RUN_STATE_GUEST_PANICKED, /* these two are stops that -action has asked for */
    RUN_STATE_WATCHDOG,
} RunState;

typedef enum MachineEvent {
    MACHINE_EVENT_STOP, /* `state` says why */
    MACHINE_EVENT_RESUME,
    MACHINE_EVENT_RESET,    /* after the fact; `cause` says why */
    MACHINE_EVENT_SHUTDOWN, /* likewise */
    MACHINE_EVENT_PANIC,    /* these two come before their actions */
    MACHINE_EVENT_WATCHDOG,
} MachineEvent;

typedef enum MachineCause {
    CAUSE_GUEST_SHUTDOWN,
    CAUSE_GUEST_RESET,
    CAUSE_GUEST_PANIC,
    CAUSE_HOST_QUIT,  /* the monitor's or QMP's command */
    CAUSE_HOST_RESET, /* likewise, or the reset button */
    CAUSE_HOST_UI,    /* Ctrl-A x, or the window was closed */
    CAUSE_HOST_SIGNAL,
    CAUSE_HOST_ERROR,
} MachineCause;

static inline bool cause_is_guests(MachineCause cause)
{
    return cause <= CAUSE_GUEST_PANIC;
}

/* Anyone may read the fields down to `exit_status`. */
typedef struct Machine {
    Options *options;
    MainLoop *loop;
    Clocks *clocks;
    InputGate *gate;
    Chardevs *chardevs;
    AddressSpace *space;
    Board *board;
    BootPlan *boot_plan; /* NULL without -kernel */
    Vcpu *vcpu;
    uint32_t revision;
    RunState state;
    VcpuStopReason stop_reason;
    MachineCause cause;
    bool has_window;
    bool is_panicking; /* the panic action is still to come */
    int exit_status;

    bool stepping;
    bool told_of_shutdown;
    bool is_congested;
    uint32_t freezes;
    Entropy entropy;
    uint32_t reset_channel;

    /* Only the main thread can wait for the CPU to pause, so requests reach it through a timer. */
    uint32_t requests;
    uint32_t deferred_requests; /* made again when the guest goes on */
    Timer request_timer;
} Machine;

/* The machine starts out reset and stopped. */
Machine *machine_new(Options *options, MainLoop *loop, Clocks *clocks, InputGate *gate,
                     Chardevs *chardevs, GError **error);
void machine_free(Machine *machine);

/* Before the first reset, or before a snapshot's state is loaded. */
void machine_set_revision(Machine *machine, uint32_t revision);

/* Start the features and the back ends and then, without -S, the guest. */
bool machine_launch(Machine *machine, GError **error);

/* Once an exit has been requested: stop for good, and tell the features why. */
void machine_finish(Machine *machine);

/* The CPU and the virtual clock run and stop together. A step ends in RUN_STATE_DEBUG. */
void machine_start(Machine *machine);
void machine_step(Machine *machine);
void machine_stop(Machine *machine);

/* It is running, and nothing has asked it to stop. */
bool machine_is_under_way(const Machine *machine);

/* The user's `cont`: as machine_start(), but a guest that has shut down needs a reset first. */
bool machine_continue(Machine *machine, GError **error);

/* False in a replay, which ignores buttons, cables and cards. */
bool machine_takes_input(const Machine *machine, GError **error);

/* The reset button. A running machine runs on. */
void machine_reset(Machine *machine);

/* Before a snapshot replaces the guest: drop what that has asked for, and its shut-down. */
void machine_forget_guest(Machine *machine);

/* End the emulator at the user's wish. */
void machine_quit(Machine *machine, MachineCause cause);

/* Between these two the CPU's state is exact and may be changed. Nobody hears of it. They nest. */
void machine_freeze(Machine *machine);
void machine_thaw(Machine *machine);

/* Either thread: the CPU runs no further, and the main thread soon does the rest. */
void machine_request_stop(Machine *machine);
void machine_request_debug_stop(Machine *machine, VcpuStopReason reason);
void machine_request_exit(Machine *machine, int exit_status); /* at the guest's wish */

/* Either thread: the guest has met an exception that it cannot handle. The caller has said so. */
void machine_note_crash(Machine *machine);

/* Either thread: the kernel has begun to panic. The action follows when it is requested, or before
 * the guest resets or halts, so that the kernel can print its message first. */
void machine_note_panic(Machine *machine);
void machine_request_panic_action(Machine *machine);

/* As QEMU's monitor and QMP spell it. */
const char *run_state_name(RunState state);

#endif
