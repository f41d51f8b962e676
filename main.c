/* The table of features, and the order of start-up and shut-down. */
#include <stdio.h>
#include <stdlib.h>

#include "host/signals.h"
#include "host/terminal.h"
#include "machine/feature.h"
#include "util/lock.h"
#include "util/log-setup.h"

/* `x_feature` is defined in the file x-feature.c. */
extern const FeatureType action_feature, chardev_feature, display_feature, network_feature,
    panel_feature, plugin_feature, serial_feature, storage_feature, time_feature; /* machine/ */
extern const FeatureType replay_feature, snapshot_feature;                        /* state/ */
extern const FeatureType diagnosis_feature, filter_feature, gdb_feature, monitor_feature,
    panic_feature, profile_feature, qmp_feature, semihosting_feature, symbols_feature,
    timeout_feature, trace_feature; /* debug/ */

/* -help lists the features' options in this order. Any other order would work as well. */
static const FeatureType *const feature_types[] = {
    &plugin_feature,
    &replay_feature,
    &time_feature,
    &chardev_feature,
    &qmp_feature,
    &monitor_feature,
    &gdb_feature,
    &serial_feature,
    &storage_feature,
    &network_feature,
    &panel_feature,
    &display_feature,
    &filter_feature,
    &symbols_feature,
    &trace_feature,
    &diagnosis_feature,
    &profile_feature,
    &semihosting_feature,
    &action_feature,
    &panic_feature,
    &timeout_feature,
    &snapshot_feature,
    NULL,
};

/* After Ctrl-Z and `fg`, the shell has changed the terminal's settings. */
static void retake_terminal(void *chardevs)
{
    chardevs_start(chardevs);
}

/* Runs the guest until the emulator exits. Returns the exit status that the guest has caused. */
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

/* Builds, runs and frees the machine, which takes over `features`. Returns the exit status. */
static int emulate(const Options *options, const MachineConfig *config, Feature **features,
                   GError **error)
{
    int status = EXIT_SUCCESS;
    MainLoop *loop = main_loop_new();
    Clocks *clocks = clocks_new();
    InputGate *gate = input_gate_new();
    Chardevs *chardevs = chardevs_new(loop, clocks, gate);
    Machine *machine = machine_new(options, config, features, loop, clocks, gate, chardevs, error);

    /* The log is opened this late so that a start which is refused keeps the previous log. */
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

static int run_program(const FeatureType *const *types, int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    Options options = {0};
    MachineConfig config;
    Feature **features = features_new(types, &options);
    int status = EXIT_SUCCESS;

    terminal_reserve_standard_streams();
    device_lock();
    if (options_parse(&options, features, argc, argv, &error) && !options.answered &&
        machine_config_init(&config, &options, features, &error)) {
        status = emulate(&options, &config, features, &error);
    } else {
        features_free(features);
    }
    device_unlock();
    if (error) {
        fprintf(stderr, "emu-arm: %s\n", error->message);
        return EXIT_FAILURE;
    }
    return status;
}

int main(int argc, char **argv)
{
    return run_program(feature_types, argc, argv);
}
