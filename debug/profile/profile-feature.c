/* The feature with -profile, -explore and their monitor commands. A profiler that is off has no
 * observer installed, so it costs nothing. */
#include <string.h>

#include "callgrind.h"
#include "debug/explore/explorer.h"
#include "machine/feature.h"
#include "machine/icount-ops.h"
#include "report-file.h"
#include "target-arm/cpu.h"
#include "util/error.h"

/* One of the two profilers, and its state. */
typedef struct Tool {
    const ProfilerType *type;
    const char *path; /* from the command line, or NULL */
    void *profiler;   /* NULL until it is first turned on */
    bool is_on;
} Tool;

enum {
    TOOL_PROFILE,
    TOOL_EXPLORE,
    TOOL_COUNT
};

typedef struct ProfileFeature {
    Feature feature;
    Tool tools[TOOL_COUNT];
} ProfileFeature;

static void turn_on(const ProfileFeature *feature, Tool *tool)
{
    if (!tool->profiler) {
        tool->profiler = tool->type->create(feature->feature.machine);
    }
    if (!tool->is_on) {
        tool->type->start(tool->profiler);
    }
    tool->is_on = true;
}

static void turn_off(const ProfileFeature *feature, Tool *tool)
{
    Vcpu *vcpu = feature->feature.machine->vcpu;

    if (tool->is_on) {
        tool->type->stop(tool->profiler);
        tool->is_on = false;

        /* Counting slows generated code down, so end it unless something still needs it. */
        arm_set_insn_counting(vcpu_cpu(vcpu), icount_of(vcpu) ||
                                                  feature->tools[TOOL_PROFILE].is_on ||
                                                  feature->tools[TOOL_EXPLORE].is_on);
    }
}

static void discard_counts(const ProfileFeature *feature, Tool *tool)
{
    turn_off(feature, tool);
    if (tool->profiler) {
        tool->type->destroy(g_steal_pointer(&tool->profiler));
    }
}

static bool write_now(const Tool *tool, const char *path, GError **error)
{
    const char *name = tool->type->name;

    if (!tool->profiler) {
        return fail(error, "nothing has been counted; type '%s on' first, or start with -%s FILE",
                    name, name);
    }
    if (!path) {
        return fail(error, "name the file to write: %s FILE", name);
    }
    return report_file_write(path, tool->type, tool->profiler, error);
}

static bool run_command(const MonitorCall *call, uint32_t which, GError **error)
{
    ProfileFeature *feature = call->feature;
    Tool *tool = &feature->tools[which];
    const char *word = call->words[0];
    bool was_on = tool->is_on;

    if (g_strcmp0(word, "on") == 0) {
        turn_on(feature, tool);
    } else if (g_strcmp0(word, "off") == 0) {
        turn_off(feature, tool);
    } else if (g_strcmp0(word, "reset") != 0) {
        return write_now(tool, word ? word : tool->path, error);
    } else if (tool->profiler) {
        discard_counts(feature, tool);
        tool->profiler = tool->type->create(call->machine);
        if (was_on) {
            turn_on(feature, tool);
        }
    }
    return true;
}

static bool run_profile(const MonitorCall *call, GError **error)
{
    return run_command(call, TOOL_PROFILE, error);
}

static bool run_explore(const MonitorCall *call, GError **error)
{
    return run_command(call, TOOL_EXPLORE, error);
}

static bool open_feature(Feature *feature, GError **error)
{
    Tool *tools = ((ProfileFeature *)feature)->tools;

    tools[TOOL_PROFILE].type = &callgrind_profiler;
    tools[TOOL_EXPLORE].type = &explore_profiler;
    for (const Tool *tool = tools; tool < tools + TOOL_COUNT; tool++) {
        if (tool->path && !report_file_check(tool->path, error)) {
            g_prefix_error(error, "-%s: ", tool->type->name);
            return false;
        }
    }
    if (tools[TOOL_PROFILE].path && tools[TOOL_EXPLORE].path &&
        report_file_is_same(tools[TOOL_PROFILE].path, tools[TOOL_EXPLORE].path)) {
        return fail(error, "-profile and -explore both name '%s'; give each its own file",
                    tools[TOOL_PROFILE].path);
    }
    return true;
}

static bool start_feature(Feature *base, G_GNUC_UNUSED GError **error)
{
    ProfileFeature *feature = (ProfileFeature *)base;

    for (Tool *tool = feature->tools; tool < feature->tools + TOOL_COUNT; tool++) {
        if (tool->path) {
            turn_on(feature, tool);
        }
    }
    return true;
}

/* Nothing is written if the start-up failed, so that the previous run's report is not lost. */
static void write_at_exit(const ProfileFeature *feature, const Tool *tool)
{
    g_autoptr(GError) error = NULL;
    bool has_run = tool->profiler && feature->feature.machine->state == RUN_STATE_SHUTDOWN;

    if (tool->path && has_run && !write_now(tool, tool->path, &error)) {
        fprintf(stderr, "emu-arm: -%s: %s\n", tool->type->name, error->message);
        main_loop_fail(feature->feature.machine->loop);
    }
}

static void detach_feature(Feature *base)
{
    ProfileFeature *feature = (ProfileFeature *)base;

    for (Tool *tool = feature->tools; tool < feature->tools + TOOL_COUNT; tool++) {
        write_at_exit(feature, tool);
        discard_counts(feature, tool);
    }
}

static const OptionSpec options[] = {
    {"-profile", NULL, "FILE", "write instruction counts by function, in callgrind's format",
     .field = offsetof(ProfileFeature, tools[TOOL_PROFILE].path)},
    {"-explore", NULL, "FILE.html", "write a page that shows what ran and how it was translated",
     .field = offsetof(ProfileFeature, tools[TOOL_EXPLORE].path)},
    {0},
};

static const MonitorCommand commands[] = {
    {"profile", "[FILE|on|off|reset]", "write the profile now, or steer its counting", run_profile},
    {"explore", "[FILE|on|off|reset]", "the same for the page about the translator", run_explore},
    {0},
};

const FeatureType profile_feature = {
    .instance_size = sizeof(ProfileFeature),
    .options = options,
    .monitor_commands = commands,
    .phases = {[PHASE_OPEN] = open_feature, [PHASE_START] = start_feature},
    .detach = detach_feature,
};
