/* A feature is something that the emulator offers around the board, such as storage, the monitor or
 * the GDB stub. main.c has the table of all features.
 *
 * Feature X is the FeatureType `x_feature` at the end of the file x-feature.c, which lists its
 * options, its commands and its hooks. Its state is an XFeature struct, which its functions call
 * `self`. A hook's function is named after the hook (but close_x() for `close`), a phase's function
 * after what it does, and a command's function is monitor_NAME() or qmp_NAME().
 *
 * If one feature needs the work of another, that work belongs in an earlier Phase. So the order of
 * the table affects only the order of -help and query-commands, and which step fails first when
 * several would. Hooks are called with the device lock held, and on the main thread unless their
 * comment says otherwise. */
#ifndef MACHINE_FEATURE_H
#define MACHINE_FEATURE_H

#include "machine/machine.h"
#include "machine/monitor-command.h"
#include "machine/qmp-command.h"

/* The steps of start-up, in order. Every feature finishes one phase before the next begins. */
typedef enum Phase {
    /* Nothing is open yet. Load plug-ins. Record and replay start to intercept the input gate
     * (host/input-gate.h) here, so no event may be sent through it before the next phase. */
    PHASE_PREPARE,

    /* Say which character back ends are wanted, with machine_claim_chardev(). */
    PHASE_CLAIM,

    /* The claimed back ends are open. Open the others, and put them in machine->board_config. */
    PHASE_OPEN,

    /* The board and the CPU now exist. Add the user's own devices to the board. */
    PHASE_ADD_DEVICES,

    /* The hardware is complete. A recording stores how the machine is set up, and a replay restores
     * that, including the boot plan (what each reset loads into RAM). */
    PHASE_SETUP,

    /* The boot plan is final. Connect to the CPU and the board. The power-on reset follows. */
    PHASE_ATTACH,

    /* All input files have been accepted and the log is open. Create output files and windows. */
    PHASE_START,

    /* Everything has started. Warn of a combination of options that is unlikely to work. */
    PHASE_WARN,

    /* Replace the freshly reset guest with a snapshot. */
    PHASE_LOAD,

    PHASE_COUNT
} Phase;

/* The first member of each feature's own struct. The rest of that struct starts zeroed. */
struct Feature {
    const FeatureType *type;
    Feature **all;          /* every feature, this one included; ends with NULL */
    const Options *options; /* complete once the command line has been parsed */
    Machine *machine;       /* NULL until PHASE_PREPARE */
    bool has_answered;      /* set by an option such as `-nic help`: exit without running a guest */
};

/* Only `instance_size` is required. */
struct FeatureType {
    size_t instance_size; /* of the feature's own struct */

    /* Each table ends with {0}. Its functions and field offsets refer to the feature's struct. */
    const OptionSpec *options;
    const MonitorCommand *monitor_commands;
    const QmpCommand *qmp_commands;

    /* Three steps turn the command line into a MachineConfig, before there is a machine.
     * configure() fills in the fields that belong to this feature, and reads no others. */
    void (*configure)(const Feature *feature, MachineConfig *config);

    /* The board has been chosen. Refuse options that do not suit it or the other features. */
    bool (*validate)(const Feature *feature, const MachineConfig *config, GError **error);

    /* Overrule what the command line asked for, as a replay must to match its recording. */
    bool (*overrule)(const Feature *feature, MachineConfig *config, GError **error);

    /* What to do in each step of start-up. A failure ends the start-up. */
    bool (*phases[PHASE_COUNT])(Feature *feature, GError **error);

    void (*notify)(Feature *feature, MachineEvent event);

    /* State of the feature's own that snapshots hold; see state/snapshot/section.h. */
    const struct SnapshotSection *snapshot_section;

    /* Called around the load of a snapshot, which replaces the guest, the boot plan and the time.
     * The CPU is paused. */
    void (*before_load)(Feature *feature);
    void (*after_load)(Feature *feature);

    /* Called on the vCPU thread when the CPU waits for an interrupt or branches to itself.
     * `is_permanent` is true if nothing on the board can ever wake it. */
    void (*cpu_sleeps)(Feature *feature, bool is_permanent);

    /* Should the emulator stay open although the guest has halted permanently? May be called from
     * either thread. */
    bool (*keeps_open)(const Feature *feature);

    /* The three steps of shut-down, in order. They run even if start-up failed early. */
    void (*detach)(Feature *feature);         /* the CPU is paused, and the board is complete */
    void (*remove_devices)(Feature *feature); /* undo PHASE_ADD_DEVICES */
    void (*close)(Feature *feature);          /* the CPU and the board have been freed */
};

/* Creates one feature of each type. Both lists end with NULL. */
Feature **features_new(const FeatureType *const *types, const Options *options);

/* Calls each feature's close() and frees it. */
void features_free(Feature **features);

/* The feature of that type, which must be in the table. A feature's public functions use this to
 * find their own struct. */
Feature *feature_find(Feature *const *features, const FeatureType *type);

#endif
