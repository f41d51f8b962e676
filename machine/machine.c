/* Putting a board, its CPU, its boot files and the features together, and taking them apart. */
#include "machine/machine.h"

#include "machine/feature.h"
#include "run-state.h"

/* Enough to read all the input that a chardev will queue. */
#define MAX_WARM_UP_TURNS 2048

static void set_cpu_line(void *opaque, VcpuLine line, bool level)
{
    const Machine *machine = opaque;

    if (machine->vcpu) { /* the board is built before the CPU, and freed after it */
        vcpu_set_line(machine->vcpu, line, level);
    }
}

static bool build_board(Machine *machine, GError **error)
{
    const Options *options = machine->options;
    BoardConfig config = {.space = machine->space,
                          .clocks = machine->clocks,
                          .ram_size = options->ram_size,
                          .set_cpu_line = set_cpu_line,
                          .request_reset = machine_request_reset,
                          .opaque = machine};

    for (Feature **feature = options->features; *feature; feature++) {
        if ((*feature)->type->open && !(*feature)->type->open(*feature, &config, error)) {
            return false;
        }
    }
    machine->board = board_new(options->board, &config);
    if (options->boot.kernel_path) {
        machine->boot_plan =
            boot_plan_new(&options->boot, options->board, machine->board, machine->space, error);
    }
    return machine->boot_plan || !options->boot.kernel_path;
}

void machine_set_revision(Machine *machine, uint32_t revision)
{
    machine->revision = revision;
    board_set_revision(machine->board, revision);
    vcpu_set_revision(machine->vcpu, revision);
}

static bool build_cpu(Machine *machine, GError **error)
{
    machine->vcpu = vcpu_new(machine->space, &machine->options->accel, error);
    if (!machine->vcpu) {
        return false;
    }
    machine_set_revision(machine, machine->options->revision);
    for (Feature **feature = machine->options->features; *feature; feature++) {
        if ((*feature)->type->attach && !(*feature)->type->attach(*feature, error)) {
            return false;
        }
    }
    return true;
}

Machine *machine_new(Options *options, MainLoop *loop, Clocks *clocks, InputGate *gate,
                     Chardevs *chardevs, GError **error)
{
    Machine *machine = g_new0(Machine, 1);

    *machine = (Machine){
        .options = options, .loop = loop, .clocks = clocks, .gate = gate, .chardevs = chardevs};
    timer_init(&machine->request_timer, clocks, CLOCK_KIND_MONOTONIC, machine_serve_requests,
               machine);
    entropy_init(&machine->entropy, gate, options->icount.enabled && !options->icount.automatic);
    for (Feature **feature = options->features; *feature; feature++) {
        (*feature)->machine = machine;
    }
    machine->space = address_space_new(error);
    if (!machine->space || !build_board(machine, error) || !build_cpu(machine, error)) {
        machine_free(machine);
        return NULL;
    }
    machine_power_on(machine);
    return machine;
}

/* Input that is there already, as from a file, then reaches the guest at the same instructions in
 * every run. */
static void read_waiting_input(const Machine *machine)
{
    for (uint32_t i = 0; i < MAX_WARM_UP_TURNS && main_loop_turn(machine->loop, false); i++) {
    }
}

bool machine_launch(Machine *machine, GError **error)
{
    for (Feature **feature = machine->options->features; *feature; feature++) {
        if ((*feature)->type->start && !(*feature)->type->start(*feature, error)) {
            return false;
        }
    }
    machine_freeze(machine);
    if (!machine->options->start_paused) {
        machine_start(machine);
    }
    chardevs_start(machine->chardevs);
    while (chardevs_await_peer(machine->chardevs) && main_loop_turn(machine->loop, true)) {
    }
    if (machine->options->icount.enabled) {
        chardevs_hide_congestion(machine->chardevs, machine_congestion_changed, machine);
        read_waiting_input(machine);
    }
    machine_thaw(machine);
    return true;
}

static void detach_features(Feature **features)
{
    Feature **feature = features;

    while (*feature) {
        feature++;
    }
    while (feature-- > features) {
        if ((*feature)->type->detach) {
            (*feature)->type->detach(*feature);
        }
    }
}

/* The features may use the machine until they are closed, so they go with it. */
void machine_free(Machine *machine)
{
    if (machine->vcpu) {
        machine_freeze(machine);
    }
    detach_features(machine->options->features);
    g_clear_pointer(&machine->vcpu, vcpu_free);
    g_clear_pointer(&machine->boot_plan, boot_plan_free);
    g_clear_pointer(&machine->board, board_free);
    g_clear_pointer(&machine->space, address_space_free);
    g_clear_pointer(&machine->options->features, features_free);
    timer_cancel(&machine->request_timer);
    g_free(machine);
}
