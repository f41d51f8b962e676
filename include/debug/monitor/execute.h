/* Runs a monitor command for another tool, such as GDB or QMP. Call this on the main thread. */
#ifndef DEBUG_MONITOR_EXECUTE_H
#define DEBUG_MONITOR_EXECUTE_H

#include "machine/machine.h"

/* Run one line. Whatever it prints, an error message included, is appended to `output`. */
void monitor_execute(Machine *machine, const char *line, GString *output);

/* A copy of the text whose lines end with \r\n. Release it with g_free(). */
char *monitor_text_for_terminal(const char *text);

#endif
