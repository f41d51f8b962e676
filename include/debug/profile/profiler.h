/* A profiler watches the guest run and writes what it saw to a file. Call all of its functions
 * while the CPU is paused. */
#ifndef DEBUG_PROFILE_PROFILER_H
#define DEBUG_PROFILE_PROFILER_H

#include <stdio.h>

#include "machine/machine.h"

typedef struct ProfilerType {
    const char *name; /* of its option and its monitor command */

    /* A profiler is created and freed stopped. Stopping forgets nothing. */
    void *(*create)(Machine *machine);
    void (*destroy)(void *profiler);
    void (*start)(void *profiler);
    void (*stop)(void *profiler);

    /* The caller looks for errors. */
    void (*write)(void *profiler, FILE *file);
} ProfilerType;

extern const ProfilerType callgrind_profiler;
extern const ProfilerType explore_profiler;

/* What to call the guest in a report: valid UTF-8 on one line. */
char *profiler_guest_name(const Machine *machine);

#endif
