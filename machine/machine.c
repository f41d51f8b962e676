/* Building a machine from its board, CPU, boot files and features, and taking it apart again. */
#include "machine/machine.h"

#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "machine/icount-ops.h"
#include "machine/jit-counters.h"
#include "run-state.h"

/* Enough turns of the main loop to read all the input that a chardev will queue. */
#define MAX_INPUT_TURNS 2048

static bool run_phase(const Machine *machine, Phase phase, GError **error)
{
    for (Feature **feature = machine->features; *feature; feature++) {
        if ((*feature)->type->phases[phase] && !(*feature)->type->phases[phase](*feature, error)) {
            return false;
        }
    }
    return true;
}

static void set_cpu_line(void *opaque, VcpuLine line, bool level)
{
    const Machine *machine = opaque;

    if (machine->vcpu) { /* the board is built before the CPU, and freed after it */
        vcpu_set_line(machine->vcpu, line, level);
    }
}

static bool open_back_ends(Machine *machine, GError **error)
{
    machine->board_config = (BoardConfig){.space = machine->space,
                                          .clocks = machine->clocks,
                                          .ram_size = machine->config->ram_size,
                                          .date_origin_ns = &machine->date_origin_ns,
                                          .set_cpu_line = set_cpu_line,
                                          .request_reset = machine_request_reset,
                                          .opaque = machine};
    return run_phase(machine, PHASE_PREPARE, error) && run_phase(machine, PHASE_CLAIM, error) &&
           machine_grant_chardev_claims(machine, error) && run_phase(machine, PHASE_OPEN, error);
}

static bool build_board(Machine *machine, GError **error)
{
    const BootOptions *boot = &machine->options->boot;
    const BoardType *type = machine->config->board;

    machine->board = board_new(type, &machine->board_config);
    if (boot->kernel_path) {
        machine->boot_plan = boot_plan_new(boot, type, machine->board, machine->space, error);
    }
    return machine->boot_plan || !boot->kernel_path;
}

void machine_set_revision(Machine *machine, uint32_t revision)
{
    machine->revision = revision;
    board_set_revision(machine->board, revision);
    vcpu_set_revision(machine->vcpu, revision);
}

static bool build_cpu(Machine *machine, GError **error)
{
    const MachineConfig *config = machine->config;

    machine->vcpu = vcpu_new(config->cpu, machine->space, &machine->options->accel, error);
    if (!machine->vcpu) {
        return false;
    }
    machine_set_revision(machine, config->revision);
    if (config->icount.enabled) {
        icount_attach(machine->vcpu, &config->icount, machine->clocks);
    }
    return true;
}

static bool build(Machine *machine, GError **error)
{
    machine->space = address_space_new(error);
    return machine->space && open_back_ends(machine, error) && build_board(machine, error) &&
           build_cpu(machine, error) && run_phase(machine, PHASE_ADD_DEVICES, error) &&
           run_phase(machine, PHASE_SETUP, error) && run_phase(machine, PHASE_ATTACH, error);
}

Machine *machine_new(const Options *options, const MachineConfig *config, Feature **features,
                     MainLoop *loop, Clocks *clocks, InputGate *gate, Chardevs *chardevs,
                     GError **error)
{
    Machine *machine = g_new0(Machine, 1);

    *machine = (Machine){.options = options,
                         .config = config,
                         .loop = loop,
                         .clocks = clocks,
                         .gate = gate,
                         .chardevs = chardevs,
                         .features = features,
                         .actions = config->actions};
    timer_init(&machine->request_timer, clocks, CLOCK_KIND_MONOTONIC, machine_handle_requests,
               machine);
    entropy_init(&machine->entropy, gate, config->has_fixed_entropy);
    for (Feature **feature = features; *feature; feature++) {
        (*feature)->machine = machine;
    }
    if (!build(machine, error)) {
        machine_free(machine);
        return NULL;
    }
    machine_power_on(machine);
    return machine;
}

/* Queues the input that is already available, as from a file, before the guest starts. Under
 * -icount it then reaches the guest at the same instructions in every run. */
static void read_waiting_input(const Machine *machine)
{
    for (uint32_t i = 0; i < MAX_INPUT_TURNS && main_loop_turn(machine->loop, false); i++) {
    }
}

bool machine_launch(Machine *machine, GError **error)
{
    if (!run_phase(machine, PHASE_START, error) || !run_phase(machine, PHASE_WARN, error) ||
        !run_phase(machine, PHASE_LOAD, error)) {
        return false;
    }
    machine_freeze(machine);
    if (!machine->options->start_paused) {
        machine_start(machine);
    }
    chardevs_start(machine->chardevs);
    while (chardevs_await_peer(machine->chardevs) && main_loop_turn(machine->loop, true)) {
    }
    if (machine->config->icount.enabled) {
        chardevs_hide_congestion(machine->chardevs, machine_congestion_changed, machine);
        read_waiting_input(machine);
    }
    machine_thaw(machine);
    return true;
}

static void detach_features(Feature **features)
{
    for (Feature **feature = features; *feature; feature++) {
        if ((*feature)->type->detach) {
            (*feature)->type->detach(*feature);
        }
    }
    for (Feature **feature = features; *feature; feature++) {
        if ((*feature)->type->remove_devices) {
            (*feature)->type->remove_devices(*feature);
        }
    }
}

void machine_free(Machine *machine)
{
    if (machine->vcpu) {
        machine_freeze(machine);
    }
    detach_features(machine->features);
    if (machine->vcpu) {
        jit_counters_log(vcpu_cpu(machine->vcpu));
    }
    g_clear_pointer(&machine->vcpu, vcpu_free);
    g_clear_pointer(&machine->boot_plan, boot_plan_free);
    g_clear_pointer(&machine->board, board_free);
    g_clear_pointer(&machine->space, address_space_free);
    features_free(machine->features);
    g_slist_free_full(machine->chardev_claims, g_free);
    timer_cancel(&machine->request_timer);
    g_free(machine);
}
