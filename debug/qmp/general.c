/* The QMP commands that belong to no feature. */
#include "config.h"
#include "debug/monitor/execute.h"
#include "qmp.h"
#include "util/error.h"

/* The emulator offers no optional capability, so a request to enable any fails. */
static bool qmp_capabilities(QmpCall *call, GError **error)
{
    json_object *wanted = qmp_argument(call, "enable");

    return !wanted || json_object_array_length(wanted) == 0 ||
           fail(error, "Capability %s not available",
                json_object_to_json_string(json_object_array_get_idx(wanted, 0)));
}

static bool qmp_query_status(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    RunState state = call->machine->state;

    call->result = json_object_new_object();
    json_object_object_add(call->result, "status", json_object_new_string(run_state_name(state)));
    json_object_object_add(call->result, "singlestep", json_object_new_boolean(false));
    json_object_object_add(call->result, "running",
                           json_object_new_boolean(state == RUN_STATE_RUNNING));
    return true;
}

json_object *qmp_version(void)
{
    static const char *const names[] = {"major", "minor", "micro"};
    g_auto(GStrv) digits = g_strsplit(EMU_ARM_VERSION ".0.0", ".", -1);
    json_object *version = json_object_new_object();
    json_object *numbers = json_object_new_object();

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        json_object_object_add(numbers, names[i],
                               json_object_new_int64(g_ascii_strtoll(digits[i], NULL, 10)));
    }
    json_object_object_add(version, "qemu", numbers);
    json_object_object_add(version, "package", json_object_new_string("emu-arm"));
    return version;
}

static bool qmp_query_version(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    call->result = qmp_version();
    return true;
}

static bool qmp_query_commands(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    const QmpCommand *command = NULL;
    void *feature = NULL;

    call->result = json_object_new_array();
    for (size_t i = 0; (command = qmp_command_at(call->machine, i, &feature)); i++) {
        json_object *entry = json_object_new_object();

        json_object_object_add(entry, "name", json_object_new_string(command->name));
        json_object_array_add(call->result, entry);
    }
    return true;
}

static bool qmp_stop(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    machine_stop(call->machine);
    return true;
}

static bool qmp_cont(QmpCall *call, GError **error)
{
    return machine_continue(call->machine, error);
}

static bool qmp_quit(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    machine_quit(call->machine, CAUSE_HOST_QUIT);
    return true;
}

static bool qmp_system_reset(QmpCall *call, GError **error)
{
    if (!machine_takes_input(call->machine, error)) {
        return false;
    }
    machine_reset(call->machine);
    return true;
}

static bool qmp_human_monitor_command(QmpCall *call, GError **error)
{
    g_autoptr(GString) output = g_string_new(NULL);

    if (json_object_get_int64(qmp_argument(call, "cpu-index")) != 0) {
        return fail(error, "Parameter 'cpu-index' expects a CPU number; the only one is 0");
    }
    monitor_execute(call->machine, qmp_string_argument(call, "command-line"), output);

    g_autofree char *text = monitor_text_for_terminal(output->str);
    g_autofree char *valid = g_utf8_make_valid(text, -1);

    call->result = json_object_new_string(valid);
    return true;
}

const QmpCommand qmp_general_commands[] = {
    {"qmp_capabilities", qmp_capabilities, {{"enable", json_type_array, QMP_OPTIONAL}}},
    {"query-status", qmp_query_status, {{0}}},
    {"query-version", qmp_query_version, {{0}}},
    {"query-commands", qmp_query_commands, {{0}}},
    {"stop", qmp_stop, {{0}}},
    {"cont", qmp_cont, {{0}}},
    {"quit", qmp_quit, {{0}}},
    {"system_reset", qmp_system_reset, {{0}}},
    {"human-monitor-command",
     qmp_human_monitor_command,
     {{"command-line", json_type_string, QMP_REQUIRED},
      {"cpu-index", json_type_int, QMP_OPTIONAL}}},
    {0},
};
