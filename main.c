/* The order of start-up and shut-down. */
#include <stdio.h>
#include <stdlib.h>

#include "host/signals.h"
#include "host/terminal.h"
#include "machine/machine.h"
#include "util/lock.h"
#include "util/log-setup.h"

static void retake_terminal(void *chardevs)
{
    chardevs_start(chardevs);
}

/* Returns the exit status that the guest has asked for. */
static int run(Machine *machine, GError **error)
{
    signals_install(machine->loop, retake_terminal, machine->chardevs);
    if (machine_launch(machine, error)) {
        while (main_loop_turn(machine->loop, true)) {
        }
        machine_finish(machine);
        chardevs_drain(machine->chardevs); /* while the UARTs, which may hold bytes, still exist */
    }
    signals_detach();
    return machine->exit_status;
}

/* The log opens only once the files have been accepted, so that a refusal spares the old log. */
static int emulate(Options *options, GError **error)
{
    int status = EXIT_SUCCESS;
    MainLoop *loop = main_loop_new();
    Clocks *clocks = clocks_new();
    InputGate *gate = input_gate_new();
    Chardevs *chardevs = chardevs_new(loop, clocks, gate);
    Machine *machine = machine_new(options, loop, clocks, gate, chardevs, error);

    if (machine && log_open(options->log_categories, options->log_path, error)) {
        status = run(machine, error);
    }
    g_clear_pointer(&machine, machine_free); /* this logs the translator's counters */
    log_close(*error ? NULL : error);
    chardevs_free(chardevs);
    input_gate_free(gate);
    clocks_free(clocks);

    status = main_loop_report_exit(loop, status);
    main_loop_free(loop);
    return status;
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    Options options;
    int status = EXIT_SUCCESS;

    terminal_reserve_standard_streams();
    device_lock();
    if (options_parse(&options, argc, argv, &error) && !options.answered) {
        status = emulate(&options, &error);
    }
    options_free(&options);
    device_unlock();
    if (error) {
        fprintf(stderr, "emu-arm: %s\n", error->message);
        return EXIT_FAILURE;
    }
    return status;
}
