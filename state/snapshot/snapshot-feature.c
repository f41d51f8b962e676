/* The snapshot feature: the option -loadvm, and the monitor's commands savevm and loadvm. */
#include <string.h>

#include "machine/feature.h"
#include "state/snapshot/snapshot.h"
#include "util/error.h"

typedef struct SnapshotFeature {
    Feature feature;
    const char *path;  /* of -loadvm */
    Snapshot *initial; /* the file of -loadvm, until it has been loaded */
} SnapshotFeature;

static bool prefix_error(GError **error, const char *command, const char *path)
{
    g_prefix_error(error, "%s %s: ", command, path);
    return false;
}

static bool may_load(const Machine *machine, GError **error)
{
    return machine->config->replay_mode == REPLAY_OFF ||
           fail(error,
                "a recording runs without a break; to start one from a snapshot, use -loadvm");
}

static bool may_save(const Machine *machine, GError **error)
{
    return machine->config->replay_mode != REPLAY_PLAYING ||
           fail(error,
                "a replay lacks the card's and NAND's contents; save while recording instead");
}

/* ---- The option ---- */

/* The file names the board, so it is read before anything is built. */
static bool parse_loadvm(void *target, const char *value, GError **error)
{
    SnapshotFeature *self = target;

    g_clear_pointer(&self->initial, snapshot_free);
    self->initial = snapshot_open(value, error);
    self->path = value;
    return self->initial != NULL;
}

static void configure(const Feature *feature, MachineConfig *config)
{
    const SnapshotFeature *self = (const SnapshotFeature *)feature;

    if (self->initial) {
        config->snapshot = (GuestFile){.option = "-loadvm",
                                       .path = self->path,
                                       .board = snapshot_board(self->initial),
                                       .revision = snapshot_revision(self->initial),
                                       .ram_size = snapshot_ram_size(self->initial)};
    }
}

static bool prepare_initial(Feature *feature, GError **error)
{
    Snapshot *initial = ((SnapshotFeature *)feature)->initial;

    return !initial || snapshot_prepare(initial, feature->machine, (SnapshotUse){0}, error) ||
           prefix_error(error, "-loadvm", ((SnapshotFeature *)feature)->path);
}

static bool load_initial(Feature *feature, GError **error)
{
    g_autoptr(Snapshot) initial = g_steal_pointer(&((SnapshotFeature *)feature)->initial);

    return !initial || snapshot_load(initial, feature->machine, error) ||
           prefix_error(error, "-loadvm", ((SnapshotFeature *)feature)->path);
}

static void close_snapshot(Feature *feature)
{
    g_clear_pointer(&((SnapshotFeature *)feature)->initial, snapshot_free);
}

/* ---- The monitor ---- */

static bool monitor_savevm(const MonitorCall *call, GError **error)
{
    return (may_save(call->machine, error) &&
            snapshot_save(call->machine, call->words[0], error)) ||
           prefix_error(error, "savevm", call->words[0]);
}

static bool replace_guest(Machine *machine, const char *path, SnapshotUse use, GError **error)
{
    g_autoptr(Snapshot) snapshot = snapshot_open(path, error);

    if (!snapshot || !snapshot_prepare(snapshot, machine, use, error)) {
        return false;
    }
    if (!snapshot_load(snapshot, machine, error)) {
        machine_stop(machine);
        g_prefix_error(error, "the guest is stopped, with only part of its RAM loaded: ");
        return false;
    }
    return true;
}

static bool monitor_loadvm(const MonitorCall *call, GError **error)
{
    SnapshotUse use = {.replaces_guest = true,
                       .leaves_images = strcmp(call->words[0], "-snapshot") == 0};
    const char *path = call->words[use.leaves_images];

    if (call->word_count != 1u + use.leaves_images) {
        return fail(error, "usage: loadvm [-snapshot] FILE");
    }
    return (may_load(call->machine, error) && replace_guest(call->machine, path, use, error)) ||
           prefix_error(error, "loadvm", path);
}

static const OptionSpec options[] = {
    {"-loadvm", NULL, "FILE", "go on from a snapshot; it needs no other option",
     .parse = parse_loadvm},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"savevm", "FILE", "save the whole machine, with its card and NAND", monitor_savevm},
    {"loadvm", "[-snapshot] FILE", "go back to a snapshot; -snapshot lets go of the images",
     monitor_loadvm},
    {0},
};

const FeatureType snapshot_feature = {
    .instance_size = sizeof(SnapshotFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .configure = configure,
    .phases = {[PHASE_ATTACH] = prepare_initial, [PHASE_LOAD] = load_initial},
    .close = close_snapshot,
};
