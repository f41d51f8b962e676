/* How a feature declares a command of the monitor. Commands run on the main thread. */
#ifndef MACHINE_MONITOR_COMMAND_H
#define MACHINE_MONITOR_COMMAND_H

#include "machine/machine.h"

/* One use of a command. */
typedef struct MonitorCall {
    Machine *machine;
    void *feature;    /* the struct of the feature that declared the command */
    const char *text; /* all that follows the command's name */
    char **words;     /* the same, split at spaces outside quotes; ends with NULL */
    size_t word_count;
    GString *output; /* append whole lines, each ending with \n */
} MonitorCall;

typedef struct MonitorCommand {
    const char *name; /* one word, or "info WORD"; "quit|q" adds a short form */

    /* The arguments as `help` shows them, such as "DEVICE FILE [FORMAT]", or NULL for none. The
     * number of words is checked against this: those in brackets may be missing, and "..." allows
     * any number more. */
    const char *arguments;
    const char *description;

    /* Called between machine_freeze() and machine_thaw(). The monitor prints any error. */
    bool (*run)(const MonitorCall *call, GError **error);
} MonitorCommand;

#endif
