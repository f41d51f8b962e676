/* The profile feature: -profile, -explore and the monitor commands of the same names. Each controls
 * one profiler. A profiler that is off does not watch the CPU, so it costs nothing. */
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

static void turn_on(const ProfileFeature *self, Tool *tool)
{
    if (!tool->profiler) {
        tool->profiler = tool->type->create(self->feature.machine);
    }
    if (!tool->is_on) {
        tool->type->start(tool->profiler);
    }
    tool->is_on = true;
}

static void turn_off(const ProfileFeature *self, Tool *tool)
{
    Vcpu *vcpu = self->feature.machine->vcpu;

    if (tool->is_on) {
        tool->type->stop(tool->profiler);
        tool->is_on = false;

        /* Counting instructions slows generated code down, so turn it off unless -icount or the
         * other profiler still needs it. */
        arm_set_insn_counting(vcpu_cpu(vcpu), icount_of(vcpu) || self->tools[TOOL_PROFILE].is_on ||
                                                  self->tools[TOOL_EXPLORE].is_on);
    }
}

static void discard_counts(const ProfileFeature *self, Tool *tool)
{
    turn_off(self, tool);
    if (tool->profiler) {
        tool->type->destroy(g_steal_pointer(&tool->profiler));
    }
}

static bool write_report(const Tool *tool, const char *path, GError **error)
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

/* The argument is on, off, reset, a file to write, or missing, which means the option's file. */
static bool run_command(const MonitorCall *call, uint32_t which, GError **error)
{
    ProfileFeature *self = call->feature;
    Tool *tool = &self->tools[which];
    const char *word = call->words[0];
    bool was_on = tool->is_on;

    if (g_strcmp0(word, "on") == 0) {
        turn_on(self, tool);
    } else if (g_strcmp0(word, "off") == 0) {
        turn_off(self, tool);
    } else if (g_strcmp0(word, "reset") != 0) {
        return write_report(tool, word ? word : tool->path, error);
    } else if (tool->profiler) {
        discard_counts(self, tool);
        tool->profiler = tool->type->create(call->machine);
        if (was_on) {
            turn_on(self, tool);
        }
    }
    return true;
}

static bool monitor_profile(const MonitorCall *call, GError **error)
{
    return run_command(call, TOOL_PROFILE, error);
}

static bool monitor_explore(const MonitorCall *call, GError **error)
{
    return run_command(call, TOOL_EXPLORE, error);
}

static bool check_report_files(Feature *feature, GError **error)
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

static bool start_profilers(Feature *feature, GError **error G_GNUC_UNUSED)
{
    ProfileFeature *self = (ProfileFeature *)feature;

    for (Tool *tool = self->tools; tool < self->tools + TOOL_COUNT; tool++) {
        if (tool->path) {
            turn_on(self, tool);
        }
    }
    return true;
}

/* Nothing is written if the start-up failed, so that the previous run's report is not lost. */
static void write_at_exit(const ProfileFeature *self, const Tool *tool)
{
    g_autoptr(GError) error = NULL;
    bool has_run = tool->profiler && self->feature.machine->state == RUN_STATE_SHUTDOWN;

    if (tool->path && has_run && !write_report(tool, tool->path, &error)) {
        fprintf(stderr, "emu-arm: -%s: %s\n", tool->type->name, error->message);
        main_loop_fail(self->feature.machine->loop);
    }
}

static void detach(Feature *feature)
{
    ProfileFeature *self = (ProfileFeature *)feature;

    for (Tool *tool = self->tools; tool < self->tools + TOOL_COUNT; tool++) {
        write_at_exit(self, tool);
        discard_counts(self, tool);
    }
}

static const OptionSpec options[] = {
    {"-profile", NULL, "FILE", "write instruction counts by function, in callgrind's format",
     .field = offsetof(ProfileFeature, tools[TOOL_PROFILE].path)},
    {"-explore", NULL, "FILE.html", "write a page that shows what ran and how it was translated",
     .field = offsetof(ProfileFeature, tools[TOOL_EXPLORE].path)},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"profile", "[FILE|on|off|reset]", "write the profile now, or steer its counting",
     monitor_profile},
    {"explore", "[FILE|on|off|reset]", "the same for the page about the translator",
     monitor_explore},
    {0},
};

const FeatureType profile_feature = {
    .instance_size = sizeof(ProfileFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .phases = {[PHASE_OPEN] = check_report_files, [PHASE_START] = start_profilers},
    .detach = detach,
};
