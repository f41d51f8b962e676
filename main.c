/* The order of start-up and shut-down. */
#include <stdio.h>
#include <stdlib.h>

#include "host/console.h"
#include "host/lock.h"
#include "host/log-setup.h"
#include "host/machine.h"
#include "host/options.h"
#include "host/signals.h"

static int report(GError *error)
{
    fprintf(stderr, "emu-arm: %s\n", error->message);
    g_error_free(error);
    return EXIT_FAILURE;
}

static void retake_terminal(void *console)
{
    console_start(console);
}

static void run(Machine *machine, MainLoop *loop, Console *console)
{
    signals_install(loop, retake_terminal, console);
    console_start(console);
    machine_start(machine);

    main_loop_run(loop);

    machine_stop(machine);
    console_drain(console); /* while the UART, which may hold the last bytes, still exists */
    signals_detach();
}

/* The log opens only once the files have been accepted, so that a refusal spares the old log. */
static int emulate(const Options *options)
{
    GError *error = NULL;
    MainLoop *loop = main_loop_new();
    Clocks *clocks = clocks_new();
    InputGate *gate = input_gate_new();
    Console *console = console_new(loop, clocks, gate);
    Machine *machine = machine_new(options, loop, clocks, console_chardev(console), &error);

    if (machine && log_open(options->log_categories, options->log_path, &error)) {
        run(machine, loop, console);
    }
    g_clear_pointer(&machine, machine_free); /* this logs the translator's counters */
    log_close(error ? NULL : &error);
    console_free(console);
    input_gate_free(gate);
    clocks_free(clocks);

    int status = main_loop_report_exit(loop);
    main_loop_free(loop);
    return error ? report(error) : status;
}

int main(int argc, char **argv)
{
    GError *error = NULL;
    Options options;

    console_reserve_standard_streams();
    if (!options_parse(&options, argc, argv, &error)) {
        return report(error);
    }
    if (options.answered) {
        return EXIT_SUCCESS;
    }
    device_lock();
    int status = emulate(&options);
    device_unlock();
    return status;
}
