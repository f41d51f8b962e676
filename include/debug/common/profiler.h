/* A profiler watches the guest run and writes what it saw to a file. Call all of its functions
 * while the CPU is paused. */
#ifndef DEBUG_COMMON_PROFILER_H
#define DEBUG_COMMON_PROFILER_H

#include <stdio.h>

#include "machine/machine.h"

typedef struct ProfilerType {
    const char *name; /* of its option and its monitor command */

    /* A new profiler is stopped, and must be stopped before it is destroyed. stop() keeps what has
     * been counted, and start() adds to it. */
    void *(*create)(Machine *machine);
    void (*destroy)(void *profiler);
    void (*start)(void *profiler);
    void (*stop)(void *profiler);

    /* Write the report. The caller checks `file` for errors. */
    void (*write)(void *profiler, FILE *file);
} ProfilerType;

/* What to call the guest in a report: valid UTF-8 on one line. Release it with g_free(). */
char *profiler_guest_name(const Machine *machine);

#endif
