/* A board, its CPU and its boot files, and whether they run. */
#include "host/machine.h"

struct Machine {
    const Options *options;
    MainLoop *loop;
    Clocks *clocks;
    AddressSpace *space;
    Board *board;
    BootPlan *boot_plan;
    Vcpu *vcpu;
    bool running;

    /* Only the main thread can wait for the CPU to pause, so a request reaches it as a timer. */
    Timer reset_timer;
};

void machine_start(Machine *machine)
{
    machine->running = true;
    clocks_start_virtual(machine->clocks);
    vcpu_resume(machine->vcpu);
}

void machine_stop(Machine *machine)
{
    machine->running = false;
    vcpu_pause(machine->vcpu);
    clocks_stop_virtual(machine->clocks);
}

static void reset(Machine *machine)
{
    vcpu_reset(machine->vcpu);
    board_reset(machine->board);
    board_skip_boot_loader(machine->board);
    boot_plan_install(machine->boot_plan, machine->space, machine->vcpu);
}

static void shut_down(Machine *machine)
{
    if (!machine->options->no_shutdown) {
        main_loop_request_exit(machine->loop, EXIT_CAUSE_GUEST, NULL);
    }
}

static void serve_reset_request(void *opaque)
{
    Machine *machine = opaque;
    bool was_running = machine->running;

    machine_stop(machine);
    timer_cancel(&machine->reset_timer); /* the guest may have asked again before it paused */
    if (machine->options->no_reboot) {
        shut_down(machine);
    } else {
        reset(machine);
        if (was_running) {
            machine_start(machine);
        }
    }
}

static void request_reset(void *opaque)
{
    Machine *machine = opaque;

    vcpu_request_pause(machine->vcpu);
    timer_arm(&machine->reset_timer, 0);
}

/* The board has no power switch: Linux's `poweroff` just stops with interrupts masked. */
static void cpu_falls_asleep(void *opaque, uint32_t waking_lines)
{
    Machine *machine = opaque;
    bool reset_is_coming = timer_is_armed(&machine->reset_timer) || !machine->running;

    if (!reset_is_coming && !board_can_wake_cpu(machine->board, waking_lines)) {
        shut_down(machine);
    }
}

static void set_cpu_line(void *opaque, VcpuLine line, bool level)
{
    const Machine *machine = opaque;

    if (machine->vcpu) { /* the board is built before the CPU, and freed after it */
        vcpu_set_line(machine->vcpu, line, level);
    }
}

static bool build(Machine *machine, Chardev *console, GError **error)
{
    const Options *options = machine->options;

    machine->space = address_space_new(error);
    if (!machine->space) {
        return false;
    }
    BoardConfig config = {.space = machine->space,
                          .clocks = machine->clocks,
                          .ram_size = options->ram_size,
                          .serial = {console},
                          .set_cpu_line = set_cpu_line,
                          .request_reset = request_reset,
                          .opaque = machine};
    machine->board = board_new(options->board, &config);
    machine->boot_plan =
        boot_plan_new(&options->boot, options->board, machine->board, machine->space, error);
    if (!machine->boot_plan) {
        return false;
    }
    machine->vcpu = vcpu_new(machine->space, &options->accel, error);
    return machine->vcpu != NULL;
}

Machine *machine_new(const Options *options, MainLoop *loop, Clocks *clocks, Chardev *console,
                     GError **error)
{
    Machine *machine = g_new0(Machine, 1);

    machine->options = options;
    machine->loop = loop;
    machine->clocks = clocks;
    timer_init(&machine->reset_timer, clocks, CLOCK_KIND_MONOTONIC, serve_reset_request, machine);
    if (!build(machine, console, error)) {
        machine_free(machine);
        return NULL;
    }
    vcpu_set_sleep_hook(machine->vcpu, cpu_falls_asleep, machine);
    reset(machine);
    return machine;
}

void machine_free(Machine *machine)
{
    g_clear_pointer(&machine->vcpu, vcpu_free);
    g_clear_pointer(&machine->boot_plan, boot_plan_free);
    g_clear_pointer(&machine->board, board_free);
    g_clear_pointer(&machine->space, address_space_free);
    timer_cancel(&machine->reset_timer);
    g_free(machine);
}
