/* The machine's run state: starting, stopping, reset and shut-down, and the events that tell the
 * features of them. */
#include "run-state.h"

#include <stdlib.h>

#include "machine/exit-status.h"
#include "machine/feature.h"
#include "util/error.h"

G_STATIC_ASSERT(ENTROPY_SEED_SIZE == BOOT_SEED_SIZE);

const char *run_state_name(RunState state)
{
    static const char *const names[] = {
        [RUN_STATE_PRELAUNCH] = "prelaunch", [RUN_STATE_RUNNING] = "running",
        [RUN_STATE_PAUSED] = "paused",       [RUN_STATE_DEBUG] = "debug",
        [RUN_STATE_SHUTDOWN] = "shutdown",   [RUN_STATE_GUEST_PANICKED] = "guest-panicked",
        [RUN_STATE_WATCHDOG] = "watchdog",
    };

    return names[state];
}

void machine_notify(const Machine *machine, MachineEvent event)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->notify) {
            (*feature)->type->notify(*feature, event);
        }
    }
}

/* ---- Running and stopping ---- */

bool machine_will_keep_running(const Machine *machine)
{
    return machine->state == RUN_STATE_RUNNING && !main_loop_is_exiting(machine->loop) &&
           !(machine->requests & ~REQUEST_REPORT_HALT);
}

static void resume_if_allowed(Machine *machine)
{
    if (!machine_will_keep_running(machine) || machine->freeze_depth > 0) {
        return;
    }
    clocks_start_virtual(machine->clocks);
    if (machine->stepping) {
        vcpu_step(machine->vcpu);
    } else if (!machine->is_congested) {
        vcpu_resume(machine->vcpu);
    }
}

void machine_freeze(Machine *machine)
{
    machine->freeze_depth++;
    vcpu_pause(machine->vcpu);
    clocks_stop_virtual(machine->clocks);
}

void machine_thaw(Machine *machine)
{
    machine->freeze_depth--;
    resume_if_allowed(machine);
}

static void start(Machine *machine, bool stepping)
{
    if (machine->state != RUN_STATE_RUNNING && !main_loop_is_exiting(machine->loop)) {
        machine->state = RUN_STATE_RUNNING;
        machine->stepping = stepping;
        machine_notify(machine, MACHINE_EVENT_RESUME);
        if (machine->deferred_requests) {
            machine_make_request(machine, machine->deferred_requests);
            machine->deferred_requests = 0;
        }
        resume_if_allowed(machine);
    }
}

void machine_start(Machine *machine)
{
    start(machine, false);
}

bool machine_continue(Machine *machine, GError **error)
{
    if (machine->state == RUN_STATE_SHUTDOWN) {
        return fail(error, "the guest has shut down; use system_reset first");
    }
    machine_start(machine);
    return true;
}

void machine_step(Machine *machine)
{
    start(machine, true);
}

/* The CPU may have reached a breakpoint just before it was asked to pause. The new state is then
 * RUN_STATE_DEBUG instead, so that the debugger does not miss the breakpoint. */
void machine_stop_in_state(Machine *machine, RunState state)
{
    if (machine->state == RUN_STATE_RUNNING) {
        machine_freeze(machine);
        machine->state = machine->requests & REQUEST_DEBUG_STOP ? RUN_STATE_DEBUG : state;
        machine->requests &= ~(REQUEST_DEBUG_STOP | REQUEST_STOP);
        machine_thaw(machine);
        machine_notify(machine, MACHINE_EVENT_STOP);
    }
}

void machine_stop(Machine *machine)
{
    machine_stop_in_state(machine, RUN_STATE_PAUSED);
}

/* Output is "congested" while its reader is too slow to take it. Under -icount the CPU is paused
 * for that time, and the clock with it, so that the reader's speed cannot affect the guest. */
void machine_congestion_changed(void *opaque)
{
    Machine *machine = opaque;
    bool was_congested = machine->is_congested;

    machine->is_congested = chardevs_are_congested(machine->chardevs);
    if (machine->stepping || machine->is_congested == was_congested) {
        return;
    }
    if (machine->is_congested) {
        vcpu_request_pause(machine->vcpu);
    } else {
        resume_if_allowed(machine);
    }
}

/* ---- Reset and shut-down ---- */

static void reset_and_load_guest(Machine *machine)
{
    vcpu_reset(machine->vcpu);
    board_reset(machine->board);
    if (machine->boot_plan) {
        board_skip_boot_loader(machine->board);
        entropy_renew(&machine->entropy);
        boot_plan_set_seed(machine->boot_plan, machine->entropy.seed);
        boot_plan_install(machine->boot_plan, machine->space, machine->vcpu);
    } else {
        vcpu_set_entry(machine->vcpu, board_boot_from_flash(machine->board), 0, 0, 0);
    }
}

static void send_shutdown_event(Machine *machine, MachineCause cause)
{
    machine->cause = cause;
    machine->has_sent_shutdown = true;
    machine_notify(machine, MACHINE_EVENT_SHUTDOWN);
}

void machine_shut_down(Machine *machine, MachineCause cause)
{
    send_shutdown_event(machine, cause);
    if (machine->actions.no_shutdown) {
        machine_stop_in_state(machine, RUN_STATE_SHUTDOWN);
    } else {
        main_loop_request_exit(machine->loop, EXIT_CAUSE_GUEST, NULL);
    }
    machine->state = RUN_STATE_SHUTDOWN;
}

/* A reset or a snapshot replaces the guest, so forget whether the old one shut down, panicked or
 * crashed. Its exit status is kept only if the emulator is already exiting with it. */
static void clear_guest_outcome(Machine *machine)
{
    machine->has_sent_shutdown = false;
    machine->is_panicking = false;
    machine->deferred_requests = 0;
    if (!(machine->requests & REQUEST_EXIT) && !main_loop_is_exiting(machine->loop)) {
        machine->exit_status = EXIT_SUCCESS;
    }
}

/* A reset goes through the input gate so that it is recorded, and arrives here. The event's one
 * byte is 1 if the guest asked for the reset, and 0 if the user did. */
static void receive_reset(void *opaque, const InputEvent *event)
{
    Machine *machine = opaque;

    reset_and_load_guest(machine);
    machine->cause = event->length == 1 && event->data[0] ? CAUSE_GUEST_RESET : CAUSE_HOST_RESET;
    clear_guest_outcome(machine);
    if (machine->state != RUN_STATE_RUNNING) {
        machine->state = RUN_STATE_PRELAUNCH;
    }
    machine_notify(machine, MACHINE_EVENT_RESET);
}

static void reset(Machine *machine, MachineCause cause)
{
    machine_freeze(machine);
    machine->requests &= REQUEST_STOP | REQUEST_EXIT; /* the reset cancels all other requests */
    if (machine->actions.no_reboot) {
        machine_shut_down(machine, cause);
    } else {
        uint8_t by_guest = cause == CAUSE_GUEST_RESET;

        input_gate_pass(machine->gate,
                        &(InputEvent){INPUT_RESET, machine->reset_channel, &by_guest, 1});
    }
    machine_thaw(machine);
}

bool machine_takes_input(const Machine *machine, GError **error)
{
    return machine->config->replay_mode != REPLAY_PLAYING ||
           fail(error, "a replay takes all its input from the recording; run without it for this");
}

void machine_reset(Machine *machine)
{
    if (machine_takes_input(machine, NULL)) {
        reset(machine, CAUSE_HOST_RESET);
    }
}

void machine_forget_guest(Machine *machine)
{
    machine->requests &= REQUEST_STOP | REQUEST_EXIT;
    clear_guest_outcome(machine);
    if (machine->state != RUN_STATE_RUNNING) {
        machine->state = RUN_STATE_PAUSED;
    }
}

void machine_quit(Machine *machine, MachineCause cause)
{
    machine->cause = cause;
    main_loop_request_exit(machine->loop, EXIT_CAUSE_USER, NULL);
}

void machine_finish(Machine *machine)
{
    ExitCause cause = main_loop_exit_cause(machine->loop);

    machine_freeze(machine);
    machine->state = RUN_STATE_SHUTDOWN;
    timer_cancel(&machine->request_timer);
    if (cause == EXIT_CAUSE_USER) {
        send_shutdown_event(machine,
                            machine->cause == CAUSE_HOST_QUIT ? CAUSE_HOST_QUIT : CAUSE_HOST_UI);
    } else if (cause != EXIT_CAUSE_GUEST) {
        send_shutdown_event(machine,
                            cause == EXIT_CAUSE_SIGNAL ? CAUSE_HOST_SIGNAL : CAUSE_HOST_ERROR);
    }
}

/* ---- Requests from either thread ---- */

bool machine_take_request(Machine *machine, Request request)
{
    bool was_made = machine->requests & request;

    machine->requests &= ~request;
    return was_made;
}

void machine_handle_requests(void *opaque)
{
    Machine *machine = opaque;

    machine_freeze(machine);
    if (machine_take_request(machine, REQUEST_REPORT_HALT) && !machine->has_sent_shutdown) {
        send_shutdown_event(machine, CAUSE_GUEST_SHUTDOWN);
    }
    if (machine_take_request(machine, REQUEST_EXIT)) {
        main_loop_request_exit(machine->loop, EXIT_CAUSE_GUEST, NULL);
        machine->state = RUN_STATE_SHUTDOWN;
        send_shutdown_event(machine, CAUSE_GUEST_SHUTDOWN);
    }
    machine_handle_failures(machine);
    if (machine->requests & REQUEST_RESET) {
        reset(machine, CAUSE_GUEST_RESET);
    }
    if (machine_take_request(machine, REQUEST_SHUTDOWN)) {
        machine_shut_down(machine, CAUSE_GUEST_SHUTDOWN);
    }
    if (machine->requests & (REQUEST_STOP | REQUEST_DEBUG_STOP)) {
        machine_stop(machine);
    }
    machine->requests = 0;
    machine_thaw(machine);
}

void machine_make_request(Machine *machine, Request request)
{
    machine->requests |= request;
    if (request != REQUEST_REPORT_HALT) {
        vcpu_request_pause(machine->vcpu);
    }
    timer_arm(&machine->request_timer, 0);
}

void machine_request_stop(Machine *machine)
{
    machine_make_request(machine, REQUEST_STOP);
}

void machine_request_exit(Machine *machine, int exit_status)
{
    machine->exit_status = exit_status;
    machine_make_request(machine, REQUEST_EXIT);
}

/* A replay ignores the request, because its recording already holds what followed from it: a reset,
 * or the end of the run. */
void machine_request_reset(void *machine, ResetSource source)
{
    if (machine_takes_input(machine, NULL)) {
        machine_make_request(machine,
                             source == RESET_BY_WATCHDOG ? REQUEST_WATCHDOG_ACTION : REQUEST_RESET);
    }
}

void machine_request_debug_stop(Machine *machine, VcpuStopReason reason)
{
    machine->stop_reason = reason;
    machine_make_request(machine, REQUEST_DEBUG_STOP);
}

static void cpu_stopped(void *machine, VcpuStopReason reason)
{
    machine_request_debug_stop(machine, reason);
}

static bool is_kept_open(const Machine *machine)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->keeps_open && (*feature)->type->keeps_open(*feature)) {
            return true;
        }
    }
    return false;
}

void machine_note_halt(Machine *machine)
{
    if (!is_kept_open(machine)) {
        machine_make_request(machine, REQUEST_SHUTDOWN);
    } else if (!machine->has_sent_shutdown) {
        machine_make_request(machine, REQUEST_REPORT_HALT);
    }
}

/* Detects a halted guest. A board has no power switch, so Linux's `poweroff` just puts the CPU to
 * sleep with interrupts masked. */
static void cpu_falls_asleep(void *opaque, uint32_t waking_lines)
{
    Machine *machine = opaque;
    bool is_permanent = !board_can_wake_cpu(machine->board, waking_lines);

    if (is_permanent && machine->exit_status == EXIT_STATUS_CRASH) {
        /* A debugger may have repaired the guest since its crash. If not, a cpu_sleeps() hook below
         * reports the crash again. */
        machine->exit_status = EXIT_SUCCESS;
    }
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->cpu_sleeps) {
            (*feature)->type->cpu_sleeps(*feature, is_permanent);
        }
    }
    if (is_permanent && !machine->requests) {
        machine_note_halt(machine);
    }
}

void machine_power_on(Machine *machine)
{
    machine->reset_channel = input_gate_add_channel(machine->gate, receive_reset, machine);
    input_gate_name_channel(machine->gate, machine->reset_channel, "reset");
    vcpu_set_sleep_hook(machine->vcpu, cpu_falls_asleep, machine);
    vcpu_set_stop_hook(machine->vcpu, cpu_stopped, machine);
    reset_and_load_guest(machine);
}
