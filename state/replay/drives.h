/* Recording and replaying the guest's requests to its drives. */
#ifndef STATE_REPLAY_DRIVES_H
#define STATE_REPLAY_DRIVES_H

#include "machine/machine.h"

/* Intercept every drive of the board. From now on each request is either logged with its result, or
 * answered from the recording. */
void drives_intercept(Machine *machine);

#endif
