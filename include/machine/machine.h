/* The machine: a board, its CPU, its boot files and the features around them, and whether the guest
 * runs. Every call needs the device lock, and belongs on the main thread unless its comment says
 * otherwise. */
#ifndef MACHINE_MACHINE_H
#define MACHINE_MACHINE_H

#include "host/chardev/chardevs.h"
#include "host/entropy.h"
#include "host/main-loop.h"
#include "machine/config.h"

typedef enum RunState {
    RUN_STATE_PRELAUNCH, /* the guest has not run since the reset */
    RUN_STATE_RUNNING,
    RUN_STATE_PAUSED,
    RUN_STATE_DEBUG,          /* stopped at a breakpoint or the like; `stop_reason` says why */
    RUN_STATE_SHUTDOWN,       /* shut down under -no-shutdown, or the emulator is exiting */
    RUN_STATE_GUEST_PANICKED, /* stopped by -action panic=pause */
    RUN_STATE_WATCHDOG,       /* stopped by -action watchdog=pause */
} RunState;

/* What the features' notify() hooks report. QMP has an event for each. */
typedef enum MachineEvent {
    MACHINE_EVENT_STOP, /* the machine's `state` says why */
    MACHINE_EVENT_RESUME,
    MACHINE_EVENT_RESET,    /* sent after the reset; the machine's `cause` says why */
    MACHINE_EVENT_SHUTDOWN, /* the machine's `cause` says why */
    MACHINE_EVENT_PANIC,    /* sent before the panic action is carried out */
    MACHINE_EVENT_WATCHDOG, /* sent before the watchdog action is carried out */
} MachineEvent;

/* The reason for a reset or a shut-down. */
typedef enum MachineCause {
    CAUSE_GUEST_SHUTDOWN,
    CAUSE_GUEST_RESET,
    CAUSE_GUEST_PANIC,
    CAUSE_HOST_QUIT,  /* the monitor's or QMP's quit */
    CAUSE_HOST_RESET, /* the monitor's or QMP's system_reset, or the reset button */
    CAUSE_HOST_UI,    /* Ctrl-A x, or the window was closed */
    CAUSE_HOST_SIGNAL,
    CAUSE_HOST_ERROR,
} MachineCause;

static inline bool cause_is_from_guest(MachineCause cause)
{
    return cause <= CAUSE_GUEST_PANIC;
}

typedef struct Machine {
    /* The caller of machine_new() owns these. */
    const Options *options;
    const MachineConfig *config;
    MainLoop *loop;
    Clocks *clocks;
    InputGate *gate;
    Chardevs *chardevs;

    /* The machine owns these. Any code may read them. */
    Feature **features; /* ends with NULL */
    AddressSpace *space;
    BoardConfig board_config; /* the back ends that the board is connected to */
    Board *board;
    BootPlan *boot_plan; /* what each reset loads into RAM; NULL if the board boots from flash */
    Vcpu *vcpu;
    uint32_t revision;      /* of the board's behaviour; see util/revision.h */
    int64_t date_origin_ns; /* the guest's date at virtual time 0, in nanoseconds since 1970 */
    Entropy entropy;        /* the random seed that the kernel is given */
    Actions actions;
    RunState state;
    VcpuStopReason stop_reason; /* in RUN_STATE_DEBUG */
    MachineCause cause;         /* of the latest reset or shut-down */
    bool is_panicking;          /* the kernel has panicked, and the panic action is still to come */
    int exit_status;            /* of the emulator, if it were to exit now */

    /* The rest is private to machine/. */
    GSList *chardev_claims;
    const char *panic_reason;
    bool stepping;          /* the guest was started for one instruction only */
    bool has_sent_shutdown; /* MACHINE_EVENT_SHUTDOWN has been sent since the last reset */
    bool is_congested;      /* the guest waits for a slow reader of its output */
    uint32_t freeze_depth;  /* calls of machine_freeze() that await their machine_thaw() */
    uint32_t reset_channel; /* of the input gate */

    /* Only the main thread can wait for the CPU to pause. So the vCPU thread and the devices set a
     * Request bit here and arm the timer, whose callback runs on the main thread. */
    uint32_t requests;
    uint32_t deferred_requests; /* these are made again when the guest resumes */
    Timer request_timer;
} Machine;

/* Builds the machine, which starts out reset and stopped. It takes over `features`, even if it
 * fails. This runs the features' phases up to PHASE_ATTACH. */
Machine *machine_new(const Options *options, const MachineConfig *config, Feature **features,
                     MainLoop *loop, Clocks *clocks, InputGate *gate, Chardevs *chardevs,
                     GError **error);
void machine_free(Machine *machine);

/* Call this before the first reset, or before a snapshot's state is loaded. */
void machine_set_revision(Machine *machine, uint32_t revision);

/* Runs the remaining phases, starts the back ends and then, without -S, the guest. */
bool machine_launch(Machine *machine, GError **error);

/* Once the main loop has ended: stops the guest permanently, and notifies the features. */
void machine_finish(Machine *machine);

/* These start and stop the CPU and the virtual clock together. machine_step() runs one instruction
 * and ends in RUN_STATE_DEBUG. */
void machine_start(Machine *machine);
void machine_step(Machine *machine);
void machine_stop(Machine *machine);

/* Is the guest running, with no request pending that would stop it? */
bool machine_will_keep_running(const Machine *machine);

/* The monitor's `cont`. As machine_start(), but it fails if the guest has shut down. */
bool machine_continue(Machine *machine, GError **error);

/* May the user press buttons, change cards and the like? Returns false and sets the error in a
 * replay, which takes all input from its recording. */
bool machine_takes_input(const Machine *machine, GError **error);

/* Presses the reset button. A running machine keeps running. */
void machine_reset(Machine *machine);

/* Call this before a snapshot replaces the guest. It cancels the old guest's pending requests, such
 * as a reset, and undoes its shut-down. */
void machine_forget_guest(Machine *machine);

/* Ends the emulator at the user's request. */
void machine_quit(Machine *machine, MachineCause cause);

/* Pauses the CPU and the virtual clock without a change of `state` or a STOP event. Until
 * machine_thaw() the CPU's registers are up to date and may be changed. Calls may be nested. */
void machine_freeze(Machine *machine);
void machine_thaw(Machine *machine);

/* ---- The rest may be called from either thread. ---- */

/* Each of these pauses the CPU at once; the main thread carries out the request soon after. */
void machine_request_stop(Machine *machine);
void machine_request_debug_stop(Machine *machine, VcpuStopReason reason);
void machine_request_exit(Machine *machine, int exit_status); /* the guest has asked to exit */

/* The guest has taken an exception that it cannot handle. The caller prints the explanation. */
void machine_note_crash(Machine *machine);

/* The kernel has begun to panic. So that it can print its report first, the panic action waits for
 * machine_request_panic_action(), or for the guest to reset or halt. `reason` is not copied. */
void machine_note_panic(Machine *machine, const char *reason);
void machine_request_panic_action(Machine *machine);

/* The state's name in QEMU's monitor and QMP. */
const char *run_state_name(RunState state);

#endif
