/* Input reaches the guest only between two steps, and is logged with the step and the virtual time.
 * Idle time needs no entries of its own: a sleep ends either at the next timer, which the replay
 * computes too, or at an input, whose time is logged. */
#include "recorder.h"

#include <stdio.h>
#include <stdlib.h>

#include "machine/replay-hooks.h"
#include "setup.h"

/* How often the registers' checksum is logged and the file is written. If the process is killed, at
 * most this much of the run is lost. */
#define CHECK_INTERVAL_NS (NS_PER_SECOND / 10)

/* Input that arrives before the board is built, such as the date. It is held back from the log
 * until the settings, which must come first, have been written. */
typedef struct EarlyInput {
    InputKind kind;
    uint32_t channel;
    GBytes *data;
} EarlyInput;

struct Recorder {
    Machine *machine;
    const char *path;
    Writer *writer;
    GArray *early_inputs; /* NULL once the board exists */
    bool is_writing;
    bool gate_is_open; /* the CPU is between two steps, and no event is being delivered */
    bool has_waiting_input;
    bool wants_check;
    uint32_t shift;
    /* The step at which a watchpoint last stopped the CPU. An ldm may have loaded only some of its
     * registers there, so no checksum is logged for that step. */
    uint64_t watched_step;
    Timer check_timer;
};

/* A head for an entry at the current step and time. */
static EntryHead head_for_now(const Recorder *recorder, uint8_t type, size_t length)
{
    const Machine *machine = recorder->machine;

    return (EntryHead){.type = type,
                       .length = (uint32_t)length,
                       .step = replay_current_step(machine->vcpu),
                       .time_ns = clocks_now_ns(machine->clocks, CLOCK_KIND_VIRTUAL)};
}

/* The CPU must be between two steps. */
static void add_entry(Recorder *recorder, uint8_t type, const char *name, const void *data,
                      size_t length)
{
    EntryHead head = head_for_now(recorder, type, length);

    if (head.step != recorder->watched_step) {
        head.registers_crc = registers_checksum(recorder->machine->vcpu);
    }
    writer_add(recorder->writer, head, name, data, length);
}

void recorder_add_answer(Recorder *recorder, const char *name, const void *head, size_t head_length,
                         const void *body, size_t body_length)
{
    g_assert(body_length <= REPLAY_MAX_ANSWER);
    writer_add(recorder->writer, head_for_now(recorder, ENTRY_ANSWER, head_length + body_length),
               name, head, head_length);
    writer_append(recorder->writer, body, body_length);
}

/* If the file cannot be written, the guest keeps running, because stopping it halfway through a
 * write could corrupt an image. */
static void flush(Recorder *recorder)
{
    g_autoptr(GError) error = NULL;

    if (!writer_flush(recorder->writer, &error) && recorder->is_writing) {
        recorder->is_writing = false;
        main_loop_fail(recorder->machine->loop);
        fprintf(stderr, "emu-arm: %s: %s; the recording ends here, and the guest runs on\n",
                recorder->path, error->message);
    }
}

/* ---- Input ---- */

/* Input that arrives while the CPU runs has to wait. The CPU is kicked, and before_run() asks the
 * senders to try again. */
static bool admits(void *opaque)
{
    Recorder *recorder = opaque;

    if (!recorder->gate_is_open && !recorder->has_waiting_input) {
        recorder->has_waiting_input = true;
        if (!recorder->early_inputs) {
            vcpu_kick(recorder->machine->vcpu);
        }
    }
    return recorder->gate_is_open;
}

/* Synchronising the CPU before and after the event fires the due timers at fixed points. The
 * event's effect is then the same in a replay, however the threads were scheduled. */
static void log_and_deliver(Recorder *recorder, const InputEvent *event)
{
    Machine *machine = recorder->machine;
    bool was_open = recorder->gate_is_open;

    recorder->gate_is_open = false;
    replay_sync_cpu(machine->vcpu);
    add_entry(recorder, ENTRY_FIRST_INPUT + event->kind,
              input_gate_channel_name(machine->gate, event->channel), event->data, event->length);
    input_gate_deliver(machine->gate, event);
    replay_sync_cpu(machine->vcpu);
    recorder->gate_is_open = was_open;
}

static void record_input(void *opaque, const InputEvent *event)
{
    Recorder *recorder = opaque;
    Machine *machine = recorder->machine;

    if (recorder->early_inputs) {
        EarlyInput input = {event->kind, event->channel, g_bytes_new(event->data, event->length)};

        g_array_append_val(recorder->early_inputs, input);
        input_gate_deliver(machine->gate, event);
    } else if (event->kind == INPUT_ENTROPY) { /* a reset's random seed, which is an answer */
        recorder_add_answer(recorder, input_gate_channel_name(machine->gate, event->channel), NULL,
                            0, event->data, event->length);
        input_gate_deliver(machine->gate, event);
    } else if (recorder->gate_is_open) {
        log_and_deliver(recorder, event);
    } else {
        machine_freeze(machine);
        log_and_deliver(recorder, event);
        machine_thaw(machine);
    }
}

/* ---- The CPU's replay hooks ---- */

static void add_check(Recorder *recorder)
{
    recorder->wants_check = false;
    add_entry(recorder, ENTRY_CHECK, "", NULL, 0);
    flush(recorder);
}

static ReplayBudget before_run(void *opaque)
{
    Recorder *recorder = opaque;
    uint32_t shift = icount_of(recorder->machine->vcpu)->options.shift;

    if (shift != recorder->shift) {
        recorder->shift = shift;
        add_entry(recorder, ENTRY_SHIFT, "", &shift, sizeof shift);
    }
    if (recorder->has_waiting_input) {
        recorder->gate_is_open = true;
        while (input_gate_retry_one(recorder->machine->gate)) {
        }
        recorder->gate_is_open = false;
        recorder->has_waiting_input = false;
    }
    if (recorder->wants_check) {
        add_check(recorder);
    }
    return REPLAY_NO_LIMIT;
}

static bool note_stop(void *opaque, VcpuStopReason reason)
{
    Recorder *recorder = opaque;

    if (reason == VCPU_STOP_WATCHPOINT) {
        recorder->watched_step = replay_current_step(recorder->machine->vcpu);
    }
    return false;
}

/* If the previous check is still pending, the vCPU thread is blocked somewhere, so the entries are
 * flushed from here. */
static void ask_for_check(void *opaque)
{
    Recorder *recorder = opaque;

    if (recorder->wants_check) {
        flush(recorder);
    }
    recorder->wants_check = true;
    vcpu_kick(recorder->machine->vcpu);
    timer_arm_after(&recorder->check_timer, CHECK_INTERVAL_NS);
}

/* ---- Life cycle ---- */

static void clear_early_input(void *input)
{
    g_bytes_unref(((EarlyInput *)input)->data);
}

Recorder *recorder_new(Machine *machine, const char *path)
{
    static const InputTap tap = {.admits = admits, .pass = record_input};
    Recorder *recorder = g_new(Recorder, 1);

    *recorder = (Recorder){.machine = machine,
                           .path = path,
                           .writer = writer_new(),
                           .early_inputs = g_array_new(false, false, sizeof(EarlyInput)),
                           .shift = machine->config->icount.shift,
                           .watched_step = UINT64_MAX};
    g_array_set_clear_func(recorder->early_inputs, clear_early_input);
    timer_init(&recorder->check_timer, machine->clocks, CLOCK_KIND_MONOTONIC, ask_for_check,
               recorder);
    input_gate_set_tap(machine->gate, &tap, recorder);
    return recorder;
}

void recorder_attach(Recorder *recorder)
{
    static const ReplayHooks hooks = {.before_run = before_run, .skips_stop = note_stop};
    Machine *machine = recorder->machine;

    setup_write(recorder->writer, machine);
    for (guint i = 0; i < recorder->early_inputs->len; i++) {
        const EarlyInput *input = &g_array_index(recorder->early_inputs, EarlyInput, i);
        size_t length = 0;
        const void *data = g_bytes_get_data(input->data, &length);

        writer_add(recorder->writer,
                   head_for_now(recorder, ENTRY_FIRST_INPUT + input->kind, length),
                   input_gate_channel_name(machine->gate, input->channel), data, length);
    }
    g_clear_pointer(&recorder->early_inputs, g_array_unref);
    writer_add(recorder->writer, head_for_now(recorder, ENTRY_POWER_ON, 0), "", NULL, 0);
    replay_set_hooks(machine->vcpu, &hooks, recorder);
}

bool recorder_start(Recorder *recorder, GError **error)
{
    recorder->is_writing = writer_open(recorder->writer, recorder->path, error);
    return recorder->is_writing;
}

void recorder_finish(Recorder *recorder)
{
    const Machine *machine = recorder->machine;
    EndData end = {main_loop_exit_cause(machine->loop) == EXIT_CAUSE_GUEST,
                   (uint8_t)machine->exit_status};

    if (recorder->is_writing) {
        replay_sync_cpu(machine->vcpu);
        add_entry(recorder, ENTRY_END, "", &end, sizeof end);
        writer_close(recorder->writer);
        flush(recorder);
    }
}

void recorder_notify(Recorder *recorder, MachineEvent event)
{
    if (event == MACHINE_EVENT_RESUME) {
        timer_arm_after(&recorder->check_timer, CHECK_INTERVAL_NS);
    } else if (event == MACHINE_EVENT_STOP) {
        timer_cancel(&recorder->check_timer);
        replay_sync_cpu(recorder->machine->vcpu);
        add_check(recorder);
    }
}

void recorder_free(Recorder *recorder)
{
    timer_cancel(&recorder->check_timer);
    input_gate_set_tap(recorder->machine->gate, NULL, NULL);
    g_clear_pointer(&recorder->early_inputs, g_array_unref);
    writer_free(recorder->writer);
    g_free(recorder);
}
