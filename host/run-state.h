/* What machine.c wires to run-state.c. */
#ifndef HOST_RUN_STATE_H
#define HOST_RUN_STATE_H

#include "host/machine.h"

/* Listen to the CPU, and make the first reset. */
void machine_power_on(Machine *machine);

/* Callbacks, each of which takes the Machine. */
void machine_request_reset(void *machine);
void machine_serve_requests(void *opaque);
void machine_congestion_changed(void *opaque);

#endif
