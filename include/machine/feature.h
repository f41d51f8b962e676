/* A feature is a feature around the board, such as storage or the GDB stub. It declares its
 * options, its commands and its hooks in one place, and machine/feature.c lists it. Hooks have the
 * device lock.
 */
#ifndef MACHINE_FEATURE_H
#define MACHINE_FEATURE_H

#include "machine/machine.h"
#include "machine/monitor-command.h"
#include "machine/qmp-command.h"

/* The first member of a feature's struct, which starts zeroed before the options are parsed. */
struct Feature {
    const struct FeatureType *type;
    Options *options;
    Machine *machine; /* from open() on */
};

/* Everything but the size is optional. Hooks run on the main thread unless they say otherwise. */
typedef struct FeatureType {
    size_t instance_size;

    /* Each ends with {0}. Their parsers, fields and commands get the feature's struct. */
    const OptionSpec *options;
    const MonitorCommand *monitor_commands;
    const QmpCommand *qmp_commands;

    /* Before the board is built: open back ends and plug them in. */
    bool (*open)(Feature *feature, BoardConfig *config, GError **error);

    /* The board and the CPU exist. The first reset follows. */
    bool (*attach)(Feature *feature, GError **error);

    /* All files have been accepted and the log is open. The guest is about to start. */
    bool (*start)(Feature *feature, GError **error);

    void (*notify)(Feature *feature, MachineEvent event);

    /* A snapshot replaces the guest, the boot plan and the time. The CPU is paused. */
    void (*before_load)(Feature *feature);
    void (*after_load)(Feature *feature);

    /* On the vCPU thread: the CPU waits for an interrupt, or branches to itself. */
    void (*cpu_sleeps)(Feature *feature, bool is_for_good);

    /* Should the emulator stay, idle, although the guest has halted for good? Either thread. */
    bool (*keeps_open)(const Feature *feature);

    /* In reverse order, and even if open() or attach() failed or never ran. For detach() the CPU
     * is paused and still exists, as does the board; by close() both are gone. */
    void (*detach)(Feature *feature);
    void (*close)(Feature *feature);
} FeatureType;

/* Ends with NULL. */
extern const FeatureType *const feature_types[];

extern const FeatureType replay_feature;
extern const FeatureType time_feature;
extern const FeatureType plugin_feature;
extern const FeatureType chardev_feature;
extern const FeatureType serial_feature;
extern const FeatureType debug_tools_feature;
extern const FeatureType profile_feature;
extern const FeatureType semihosting_feature;
extern const FeatureType gdb_feature;
extern const FeatureType storage_feature;
extern const FeatureType network_feature;
extern const FeatureType panel_feature;
extern const FeatureType display_feature;
extern const FeatureType monitor_feature;
extern const FeatureType qmp_feature;
extern const FeatureType action_feature;
extern const FeatureType panic_feature;
extern const FeatureType timeout_feature;
extern const FeatureType snapshot_feature;

/* One of each type, in order, ending with NULL. Freeing them calls close(). */
Feature **features_new(Options *options);
void features_free(Feature **features);

/* For a feature that works with another. */
Feature *feature_find(const Options *options, const FeatureType *type);

#endif
