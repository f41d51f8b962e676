/* The monitor is the command line through which a user inspects and controls the machine, as in
 * QEMU. These are the command tables and helpers that its files share. */
#ifndef DEBUG_MONITOR_MONITOR_H
#define DEBUG_MONITOR_MONITOR_H

#include "machine/monitor-command.h"

#define MONITOR_MAX_LINE 4096

/* Each table ends with {0}. */
extern const MonitorCommand monitor_control_commands[];
extern const MonitorCommand monitor_memory_commands[];
extern const MonitorCommand monitor_info_commands[];

bool monitor_help(const MonitorCall *call, GError **error);
/* Append the registers and state of the device called `name`. */
bool monitor_print_device(const Machine *machine, const char *name, GString *output,
                          GError **error);

/* The full names of the commands that start with `prefix`, sorted. */
GPtrArray *monitor_complete(const Machine *machine, const char *prefix);

/* Is `name` the full or short name of a command? */
bool monitor_is_command(const Machine *machine, const char *name);

/* Evaluate an expression of numbers, registers such as $pc, brackets and C's operators, in 32 bits.
 * The CPU must be paused. */
bool monitor_evaluate(const Machine *machine, const char *text, uint32_t *value, GError **error);

/* A prompt with line editing on a chardev. */
typedef struct MonitorSession MonitorSession;

MonitorSession *monitor_session_new(Machine *machine, Chardev *chardev);
void monitor_session_free(MonitorSession *session);

#endif
