/* What the monitor's files share. */
#ifndef DEBUG_MONITOR_MONITOR_H
#define DEBUG_MONITOR_MONITOR_H

#include "machine/monitor-command.h"

#define MONITOR_MAX_LINE 4096

/* Each ends with {0}. */
extern const MonitorCommand monitor_control_commands[];
extern const MonitorCommand monitor_memory_commands[];
extern const MonitorCommand monitor_info_commands[];

bool monitor_help(const MonitorCall *call, GError **error);
bool monitor_print_device(const Machine *machine, const char *name, GString *output,
                          GError **error);

/* The full names of the commands that start with `prefix`, sorted. */
GPtrArray *monitor_complete(const Machine *machine, const char *prefix);

/* Is it a command's name or short name? */
bool monitor_is_command(const Machine *machine, const char *name);

/* Numbers, registers such as $pc, brackets and C's arithmetic, in 32 bits. The CPU must be frozen.
 */
bool monitor_evaluate(const Machine *machine, const char *text, uint32_t *value, GError **error);

/* A prompt with line editing on a chardev. */
typedef struct MonitorSession MonitorSession;

MonitorSession *monitor_session_new(Machine *machine, Chardev *chardev);
void monitor_session_free(MonitorSession *session);

#endif
