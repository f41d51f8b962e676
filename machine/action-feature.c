/* The action feature: -action and its commands choose what happens when the guest reboots, shuts
 * down, panics, or lets its watchdog expire. run-state.c and guest-failure.c carry the choice
 * out. */
#include "machine/actions.h"

#include <string.h>

#include "machine/feature.h"
#include "util/error.h"
#include "util/properties.h"
#include "util/spelling.h"

typedef struct ActionFeature {
    Feature feature;
    Actions actions; /* from the command line */
} ActionFeature;

/* Each list ends with NULL. The first two are indexed by `no_reboot` and `no_shutdown`. */
static const char *const reboot_names[] = {"reset", "shutdown", NULL};
static const char *const shutdown_names[] = {"poweroff", "pause", NULL};
static const char *const panic_names[] = {"none", "pause", "shutdown", "exit-failure", NULL};
static const char *const watchdog_names[] = {
    [WATCHDOG_RESET] = "reset",
    [WATCHDOG_SHUTDOWN] = "shutdown",
    [WATCHDOG_POWEROFF] = "poweroff",
    [WATCHDOG_PAUSE] = "pause",
    [WATCHDOG_DEBUG] = "debug",
    [WATCHDOG_NONE] = "none",
    [WATCHDOG_EXIT_FAILURE] = "exit-failure",
    NULL,
};

const char *panic_action_in_event(PanicAction action)
{
    return action == PANIC_PAUSE ? "pause" : action >= PANIC_SHUTDOWN ? "poweroff" : "run";
}

const char *watchdog_action_in_event(WatchdogAction action)
{
    return watchdog_names[action == WATCHDOG_EXIT_FAILURE ? WATCHDOG_POWEROFF : action];
}

/* Returns the index of `value` in `names`. If it is not there, sets the error and returns -1. */
static int find_choice(const char *const *names, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    for (int i = 0; names[i]; i++) {
        if (spelling_offer(&spelling, names[i])) {
            return i;
        }
    }
    g_autofree char *list = g_strjoinv(", ", (char **)names);
    g_autofree char *advice = g_strconcat("the choices are ", list, NULL);

    spelling_fail(&spelling, "action", advice, error);
    return -1;
}

static bool parse_reboot(void *actions, const char *value, GError **error)
{
    int choice = find_choice(reboot_names, value, error);

    if (choice >= 0) {
        ((Actions *)actions)->no_reboot = choice;
    }
    return choice >= 0;
}

static bool parse_shutdown(void *actions, const char *value, GError **error)
{
    int choice = find_choice(shutdown_names, value, error);

    if (choice >= 0) {
        ((Actions *)actions)->no_shutdown = choice;
    }
    return choice >= 0;
}

static bool parse_panic(void *actions, const char *value, GError **error)
{
    int choice = find_choice(panic_names, value, error);

    if (choice >= 0) {
        ((Actions *)actions)->panic = (PanicAction)(PANIC_NONE + choice);
    }
    return choice >= 0;
}

static bool parse_watchdog(void *actions, const char *value, GError **error)
{
    int choice = find_choice(watchdog_names, value, error);

    if (choice >= 0) {
        ((Actions *)actions)->watchdog = (WatchdogAction)choice;
    }
    return choice >= 0;
}

static const Property events[] = {
    {"reboot", .parse = parse_reboot},
    {"shutdown", .parse = parse_shutdown},
    {"panic", .parse = parse_panic},
    {"watchdog", .parse = parse_watchdog},
    {0},
};

static void print_choices(const char *event, const char *const *names)
{
    g_autofree char *list = g_strjoinv("|", (char **)names);

    g_print("%s=%s\n", event, list);
}

static bool parse_action_option(void *target, const char *value, GError **error)
{
    ActionFeature *self = target;

    if (asks_for_help(value)) {
        g_print("Events and their actions, the default first:\n");
        print_choices("reboot", reboot_names);
        print_choices("shutdown", shutdown_names);
        print_choices("panic", panic_names);
        print_choices("watchdog", watchdog_names);
        self->feature.has_answered = true;
        return true;
    }
    if (value[strcspn(value, "=,")] != '=') {
        return fail(error, "write EVENT=ACTION, such as panic=exit-failure; 'help' lists them");
    }
    return parse_properties(&self->actions, events, value, error);
}

static bool parse_watchdog_option(void *target, const char *value, GError **error)
{
    return parse_watchdog(&((ActionFeature *)target)->actions, value, error);
}

static void configure(const Feature *feature, MachineConfig *config)
{
    config->actions = ((const ActionFeature *)feature)->actions;
}

static bool monitor_watchdog_action(const MonitorCall *call, GError **error)
{
    return parse_watchdog(&call->machine->actions, call->words[0], error);
}

static bool qmp_watchdog_set_action(QmpCall *call, GError **error)
{
    return parse_watchdog(&call->machine->actions, qmp_string_argument(call, "action"), error);
}

static bool apply_arguments(const QmpCall *call, Actions *actions, GError **error)
{
    for (const Property *event = events; event->name; event++) {
        const char *value = qmp_string_argument(call, event->name);

        if (value && !event->parse(actions, value, error)) {
            return false;
        }
    }
    return true;
}

/* This works on a copy, so that one bad value changes nothing. It pauses the CPU because the vCPU
 * thread reads the panic action without holding the lock. */
static bool qmp_set_action(QmpCall *call, GError **error)
{
    Actions actions = call->machine->actions;

    if (!apply_arguments(call, &actions, error)) {
        return false;
    }
    machine_freeze(call->machine);
    call->machine->actions = actions;
    machine_thaw(call->machine);
    return true;
}

static const OptionSpec options[] = {
    {"-action", NULL, "EVENT=ACTION[,...]", "at a panic, reboot and so on; 'help' lists them",
     .parse = parse_action_option},
    {"-watchdog-action", NULL, "ACTION", "the same as -action watchdog=ACTION",
     .parse = parse_watchdog_option},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"watchdog_action", "ACTION", "what to do when the watchdog expires", monitor_watchdog_action},
    {0},
};

static const QmpCommand qmp_commands[] = {
    {"set-action",
     qmp_set_action,
     {{"reboot", json_type_string, QMP_OPTIONAL},
      {"shutdown", json_type_string, QMP_OPTIONAL},
      {"panic", json_type_string, QMP_OPTIONAL},
      {"watchdog", json_type_string, QMP_OPTIONAL}}},
    {"watchdog-set-action", qmp_watchdog_set_action, {{"action", json_type_string, QMP_REQUIRED}}},
    {0},
};

const FeatureType action_feature = {
    .instance_size = sizeof(ActionFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .configure = configure,
};
