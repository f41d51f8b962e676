/* Input is let in only between two steps, and is stored with the step and the virtual time. Those
 * also say how long the guest idled, since only input ends a sleep before the next timer. */
#include "recorder.h"

#include <stdio.h>
#include <stdlib.h>

#include "setup.h"

/* At most this much of a run is lost when the process is killed. */
#define CHECK_INTERVAL_NS (NS_PER_SECOND / 10)

/* From before the board was built. It has to follow the settings. */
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
    uint64_t watched_step; /* a watchpoint may have stopped the CPU halfway through an ldm here */
    Timer check_timer;
};

static EntryHead stamp(const Recorder *recorder, uint8_t type, size_t length)
{
    const Machine *machine = recorder->machine;

    return (EntryHead){.type = type,
                       .length = (uint32_t)length,
                       .step = vcpu_steps(machine->vcpu),
                       .time_ns = clocks_now_ns(machine->clocks, CLOCK_KIND_VIRTUAL)};
}

/* The CPU must be between two steps. */
static void add_entry(Recorder *recorder, uint8_t type, const char *name, const void *data,
                      size_t length)
{
    EntryHead head = stamp(recorder, type, length);

    if (head.step != recorder->watched_step) {
        head.registers_crc = registers_checksum(recorder->machine->vcpu);
    }
    writer_add(recorder->writer, head, name, data, length);
}

void recorder_add_answer(Recorder *recorder, const char *name, const void *head, size_t head_length,
                         const void *body, size_t body_length)
{
    g_assert(body_length <= REPLAY_MAX_ANSWER);
    writer_add(recorder->writer, stamp(recorder, ENTRY_ANSWER, head_length + body_length), name,
               head, head_length);
    writer_append(recorder->writer, body, body_length);
}

/* The guest runs on after a failure, because it may be in the middle of writing to an image. */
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

/* Settling before and after makes an event's effect independent of what else the threads did. */
static void let_in(Recorder *recorder, const InputEvent *event)
{
    Machine *machine = recorder->machine;
    bool was_open = recorder->gate_is_open;

    recorder->gate_is_open = false;
    vcpu_settle(machine->vcpu);
    add_entry(recorder, ENTRY_FIRST_INPUT + event->kind,
              input_gate_channel_name(machine->gate, event->channel), event->data, event->length);
    input_gate_deliver(machine->gate, event);
    vcpu_settle(machine->vcpu);
    recorder->gate_is_open = was_open;
}

static void pass(void *opaque, const InputEvent *event)
{
    Recorder *recorder = opaque;
    Machine *machine = recorder->machine;

    if (recorder->early_inputs) {
        EarlyInput input = {event->kind, event->channel, g_bytes_new(event->data, event->length)};

        g_array_append_val(recorder->early_inputs, input);
        input_gate_deliver(machine->gate, event);
    } else if (event->kind == INPUT_ENTROPY) { /* a reset asks for it */
        recorder_add_answer(recorder, input_gate_channel_name(machine->gate, event->channel), NULL,
                            0, event->data, event->length);
        input_gate_deliver(machine->gate, event);
    } else if (recorder->gate_is_open) {
        let_in(recorder, event);
    } else {
        machine_freeze(machine);
        let_in(recorder, event);
        machine_thaw(machine);
    }
}

/* ---- The pilot ---- */

static void add_check(Recorder *recorder)
{
    recorder->wants_check = false;
    add_entry(recorder, ENTRY_CHECK, "", NULL, 0);
    flush(recorder);
}

static VcpuLeg steer(void *opaque)
{
    Recorder *recorder = opaque;
    uint32_t shift = vcpu_pace(recorder->machine->vcpu)->shift;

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
    return VCPU_FREE_LEG;
}

static bool note_stop(void *opaque, VcpuStopReason reason)
{
    Recorder *recorder = opaque;

    if (reason == VCPU_STOP_WATCHPOINT) {
        recorder->watched_step = vcpu_steps(recorder->machine->vcpu);
    }
    return false;
}

/* The flush is for a CPU that is held up, and so has not come by. */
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
    static const InputTap tap = {admits, pass};
    Recorder *recorder = g_new(Recorder, 1);

    *recorder = (Recorder){.machine = machine,
                           .path = path,
                           .writer = writer_new(),
                           .early_inputs = g_array_new(false, false, sizeof(EarlyInput)),
                           .shift = machine->options->icount.shift,
                           .watched_step = UINT64_MAX};
    g_array_set_clear_func(recorder->early_inputs, clear_early_input);
    timer_init(&recorder->check_timer, machine->clocks, CLOCK_KIND_MONOTONIC, ask_for_check,
               recorder);
    input_gate_set_tap(machine->gate, &tap, recorder);
    return recorder;
}

void recorder_attach(Recorder *recorder)
{
    static const VcpuPilot pilot = {steer, note_stop};
    Machine *machine = recorder->machine;

    setup_write(recorder->writer, machine);
    for (guint i = 0; i < recorder->early_inputs->len; i++) {
        const EarlyInput *input = &g_array_index(recorder->early_inputs, EarlyInput, i);
        size_t length = 0;
        const void *data = g_bytes_get_data(input->data, &length);

        writer_add(recorder->writer, stamp(recorder, ENTRY_FIRST_INPUT + input->kind, length),
                   input_gate_channel_name(machine->gate, input->channel), data, length);
    }
    g_clear_pointer(&recorder->early_inputs, g_array_unref);
    writer_add(recorder->writer, stamp(recorder, ENTRY_POWER_ON, 0), "", NULL, 0);
    vcpu_set_pilot(machine->vcpu, &pilot, recorder);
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
        vcpu_settle(machine->vcpu);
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
        vcpu_settle(recorder->machine->vcpu);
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
