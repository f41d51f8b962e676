/* How to declare a monitor command, and how to run one from elsewhere. Main thread only. */
#ifndef MACHINE_MONITOR_COMMAND_H
#define MACHINE_MONITOR_COMMAND_H

#include "machine/machine.h"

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

    /* As help shows them, such as "DEVICE FILE [FORMAT]". The number of words is checked against
     * this: those in brackets may be missing, and "..." lifts the upper limit. NULL for none. */
    const char *arguments;
    const char *description;

    /* It runs within machine_freeze(). An error is printed for the user. */
    bool (*run)(const MonitorCall *call, GError **error);
} MonitorCommand;

/* Run one line. What it prints, an error included, is appended to `output`. */
void monitor_execute(Machine *machine, const char *line, GString *output);

/* A copy whose lines end with \r\n. */
char *monitor_text_for_terminal(const char *text);

#endif
