/* A board, its CPU and its boot files, and whether they run. Every call needs the device lock. */
#ifndef HOST_MACHINE_H
#define HOST_MACHINE_H

#include "host/main-loop.h"
#include "host/options.h"

typedef struct Machine Machine;

/* The machine starts out reset and stopped. `console` is plugged into the first serial port. */
Machine *machine_new(const Options *options, MainLoop *loop, Clocks *clocks, Chardev *console,
                     GError **error);
void machine_free(Machine *machine);

/* The CPU and the virtual clock run and stop together. Main thread only. */
void machine_start(Machine *machine);
void machine_stop(Machine *machine);

#endif
