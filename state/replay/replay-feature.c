/* The replay feature: the options -record and -replay, their monitor and QMP commands, and the
 * functions of replay.h. The work is done in recorder.c, player.c and time-travel.c. */
#include "machine/feature.h"

#include <inttypes.h>

#include "drives.h"
#include "machine/replay-hooks.h"
#include "recorder.h"
#include "setup.h"
#include "state/snapshot/machine-state.h"
#include "target-arm/debug.h"
#include "time-travel.h"
#include "util/error.h"
#include "util/units.h"

#define DEFAULT_CHECKPOINT_MIB 512
#define MAX_CHECKPOINT_MIB     (1 << 20)

typedef struct ReplayFeature {
    Feature feature;
    ReplayMode mode;
    const char *path;
    guint64 checkpoint_mib; /* -replay-memory; 0 if it was not given */
    Recorder *recorder;     /* exists only while recording */

    /* These exist only in a replay. */
    GuestFile file;
    Reader *reader;
    Setup *setup;
    Player *player;
    TimeTravel *travel;
} ReplayFeature;

extern const FeatureType replay_feature;

static ReplayFeature *feature_of(const Machine *machine)
{
    return (ReplayFeature *)feature_find(machine->features, &replay_feature);
}

/* ---- Options ---- */

static bool choose_mode(ReplayFeature *self, ReplayMode mode, const char *path, GError **error)
{
    if (self->mode != REPLAY_OFF) {
        return fail(error, "an earlier option records or replays already; keep one of them");
    }
    self->mode = mode;
    self->path = path;
    return true;
}

static bool parse_record(void *feature, const char *value, GError **error)
{
    return choose_mode(feature, REPLAY_RECORDING, value, error);
}

/* The head of the file names the board, so it is read before anything is built. */
static bool parse_replay(void *feature, const char *value, GError **error)
{
    ReplayFeature *self = feature;

    if (!choose_mode(self, REPLAY_PLAYING, value, error)) {
        return false;
    }
    self->file = (GuestFile){.option = "-replay", .path = value};
    self->reader = reader_open(value, error);
    self->setup = self->reader ? setup_read(self->reader, &self->file, error) : NULL;
    return self->setup != NULL;
}

static bool parse_memory(void *feature, const char *value, GError **error)
{
    return g_ascii_string_to_unsigned(value, 10, 1, MAX_CHECKPOINT_MIB,
                                      &((ReplayFeature *)feature)->checkpoint_mib, NULL) ||
           fail(error, "write a number of MiB from 1 to %d", MAX_CHECKPOINT_MIB);
}

/* ---- Hooks ---- */

static bool prefix_with_path(const ReplayFeature *self, GError **error)
{
    g_prefix_error(error, "%s: ", self->path);
    return false;
}

static void configure(const Feature *feature, MachineConfig *config)
{
    const ReplayFeature *self = (const ReplayFeature *)feature;

    config->replay_mode = self->mode;
    config->recording = self->file;
}

/* Both modes need the instruction count, which gives each input its place in the run. */
static bool overrule(const Feature *feature, MachineConfig *config, GError **error)
{
    const ReplayFeature *self = (const ReplayFeature *)feature;

    if (self->mode == REPLAY_RECORDING && !config->icount.enabled) {
        config->icount.enabled = true;
        config->icount.shift = config->board->icount_shift;
    }
    return self->mode != REPLAY_PLAYING ||
           setup_apply_to_config(self->setup, feature->options, config, error) ||
           prefix_with_path(self, error);
}

static bool tap_input_gate(Feature *feature, GError **error G_GNUC_UNUSED)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    if (self->mode == REPLAY_RECORDING) {
        self->recorder = recorder_new(feature->machine, self->path);
    } else if (self->mode == REPLAY_PLAYING) {
        self->player = player_new(feature->machine, self->reader, self->path);
    }
    return true;
}

static bool attach_player(ReplayFeature *self, GError **error)
{
    Machine *machine = self->feature.machine;
    uint64_t mib = self->checkpoint_mib ? self->checkpoint_mib : DEFAULT_CHECKPOINT_MIB;

    self->travel = time_travel_new(machine, self->player, mib * MIB);
    return setup_apply_to_machine(self->setup, machine, error) &&
           player_attach(self->player, &time_travel_listener, self->travel, error);
}

static bool set_up(Feature *feature, GError **error)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    if (self->mode == REPLAY_OFF) {
        return true;
    }
    arm_debug_forbid_devices(vcpu_cpu(feature->machine->vcpu));
    drives_intercept(feature->machine);
    if (self->recorder) {
        recorder_attach(self->recorder);
        return true;
    }
    return attach_player(self, error) || prefix_with_path(self, error);
}

static bool start(Feature *feature, GError **error)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    return !self->recorder || recorder_start(self->recorder, error) ||
           prefix_with_path(self, error);
}

static void notify(Feature *feature, MachineEvent event)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    if (self->recorder) {
        recorder_notify(self->recorder, event);
    } else if (self->travel) {
        time_travel_notify(self->travel, event);
    }
}

static void before_load(Feature *feature)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    if (self->player) {
        player_catch_up(self->player);
    }
}

static void detach(Feature *feature)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    if (self->recorder) {
        recorder_finish(self->recorder);
    }
    g_clear_pointer(&self->travel, time_travel_free);
}

static void close_replay(Feature *feature)
{
    ReplayFeature *self = (ReplayFeature *)feature;

    g_clear_pointer(&self->recorder, recorder_free);
    g_clear_pointer(&self->player, player_free);
    g_clear_pointer(&self->setup, setup_free);
    g_clear_pointer(&self->reader, reader_close);
}

/* ---- For other features ---- */

void replay_record_answer(Machine *machine, const char *name, const void *head, size_t head_length,
                          const void *body, size_t body_length)
{
    Recorder *recorder = feature_of(machine)->recorder;

    if (recorder) {
        recorder_add_answer(recorder, name, head, head_length, body, body_length);
    }
}

const uint8_t *replay_peek_answer(Machine *machine, const char *name, size_t min_length,
                                  size_t *length)
{
    return player_peek_answer(feature_of(machine)->player, name, min_length, length);
}

void replay_take_answer(Machine *machine)
{
    player_take_answer(feature_of(machine)->player);
}

void replay_reject_answer(Machine *machine)
{
    player_reject_answer(feature_of(machine)->player);
}

void replay_expect_debugger(Machine *machine, bool expected)
{
    TimeTravel *travel = feature_of(machine)->travel;

    if (travel) {
        time_travel_expect_debugger(travel, expected);
    }
}

bool replay_can_reverse(Machine *machine, GError **error)
{
    if (!feature_of(machine)->travel) {
        return fail(error, "this is no replay; record the run, then start it with -replay FILE");
    }
    machine_freeze(machine);
    bool can_reverse = machine_state_can_be_saved(machine, error) &&
                       time_travel_is_possible(feature_of(machine)->travel, error);
    machine_thaw(machine);
    return can_reverse;
}

void replay_reverse(Machine *machine, bool single_step)
{
    time_travel_reverse(feature_of(machine)->travel, single_step);
}

/* ---- Commands ---- */

static bool monitor_info_replay(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const ReplayFeature *self = call->feature;

    if (!self->path) {
        g_string_append(call->output, "Record/replay is not active\n");
        return true;
    }
    g_string_append_printf(call->output, "%s execution '%s': instruction count = %" PRIu64 "\n",
                           self->recorder ? "Recording" : "Replaying", self->path,
                           replay_current_step(call->machine->vcpu));
    if (self->travel) {
        const Checkpoints *checkpoints = time_travel_checkpoints(self->travel);

        g_string_append_printf(call->output, "checkpoints: %u in %" PRIu64 " KiB\n",
                               checkpoints_count(checkpoints),
                               checkpoints_memory(checkpoints) / KIB);
    }
    return true;
}

static bool seek(ReplayFeature *self, int64_t step, GError **error)
{
    Machine *machine = self->feature.machine;

    if (step < 0) {
        return fail(error, "the step must be a whole number from 0 on; 'info replay' shows it");
    }
    if (!replay_can_reverse(machine, error)) {
        return false;
    }
    machine_stop(machine);
    time_travel_seek(self->travel, (uint64_t)step);
    return true;
}

static bool monitor_replay_seek(const MonitorCall *call, GError **error)
{
    int64_t step = -1;

    g_ascii_string_to_signed(call->words[0], 10, 0, INT64_MAX, &step, NULL);
    return seek(call->feature, step, error);
}

static bool qmp_replay_seek(QmpCall *call, GError **error)
{
    return seek(call->feature, json_object_get_int64(qmp_argument(call, "icount")), error);
}

static bool qmp_query_replay(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    static const char *const modes[] = {
        [REPLAY_OFF] = "none", [REPLAY_RECORDING] = "record", [REPLAY_PLAYING] = "play"};
    const ReplayFeature *self = call->feature;
    uint64_t step = self->path ? replay_current_step(call->machine->vcpu) : 0;

    call->result = json_object_new_object();
    json_object_object_add(call->result, "mode", json_object_new_string(modes[self->mode]));
    json_object_object_add(call->result, "icount", json_object_new_int64((int64_t)step));
    if (self->path) {
        g_autofree char *name = g_utf8_make_valid(self->path, -1);

        json_object_object_add(call->result, "filename", json_object_new_string(name));
    }
    return true;
}

static const OptionSpec options[] = {
    {"-record", NULL, "FILE", "record the run, with all its input", .parse = parse_record},
    {"-replay", NULL, "FILE", "run a recording again; GDB can then go backwards",
     .parse = parse_replay},
    {"-replay-memory", NULL, "MIB", "the limit for a replay's checkpoints (default 512)",
     .parse = parse_memory},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"info replay", NULL, "how far the recording or replay has come", monitor_info_replay},
    {"replay_seek", "STEP", "go to this step of the replay, and stop", monitor_replay_seek},
    {0},
};

static const QmpCommand qmp_commands[] = {
    {"query-replay", qmp_query_replay, {{0}}},
    {"replay-seek", qmp_replay_seek, {{"icount", json_type_int, QMP_REQUIRED}}},
    {0},
};

const FeatureType replay_feature = {
    .instance_size = sizeof(ReplayFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .configure = configure,
    .overrule = overrule,
    .phases = {[PHASE_PREPARE] = tap_input_gate, [PHASE_SETUP] = set_up, [PHASE_START] = start},
    .notify = notify,
    .before_load = before_load,
    .detach = detach,
    .close = close_replay,
};
