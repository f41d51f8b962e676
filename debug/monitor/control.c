/* The monitor's commands that stop, resume, reset and quit the machine, and choose what is
 * logged. */
#include <string.h>

#include "monitor.h"
#include "util/log-setup.h"

static bool monitor_stop(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    machine_stop(call->machine);
    return true;
}

static bool monitor_cont(const MonitorCall *call, GError **error)
{
    return machine_continue(call->machine, error);
}

static bool monitor_quit(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    machine_quit(call->machine, CAUSE_HOST_QUIT);
    return true;
}

static bool monitor_system_reset(const MonitorCall *call, GError **error)
{
    if (!machine_takes_input(call->machine, error)) {
        return false;
    }
    machine_reset(call->machine);
    return true;
}

static bool monitor_log(const MonitorCall *call, GError **error)
{
    uint32_t categories = 0;

    if (strcmp(call->words[0], "help") == 0) {
        for (const LogItem *item = log_items; item->name; item++) {
            g_string_append_printf(call->output, "%-15s %s\n", item->name, item->description);
        }
        return true;
    }
    if (strcmp(call->words[0], "none") != 0 &&
        !parse_log_items(call->words[0], &categories, error)) {
        return false;
    }
    log_set_categories(categories);
    return true;
}

const MonitorCommand monitor_control_commands[] = {
    {"help|?", "[COMMAND...]", "list the commands, or explain one", monitor_help},
    {"stop|s", NULL, "stop the guest and its clock", monitor_stop},
    {"cont|c", NULL, "let the guest go on", monitor_cont},
    {"quit|q", NULL, "end the emulator", monitor_quit},
    {"system_reset", NULL, "reset the board", monitor_system_reset},
    {"log", "ITEM[,ITEM]|none|help", "log these items from now on, as with -d", monitor_log},
    {0},
};
