/* The SD card and NAND in a recording. */
#ifndef STATE_REPLAY_DRIVES_H
#define STATE_REPLAY_DRIVES_H

#include "machine/machine.h"

/* From now on each request is recorded with its result, or answered from the recording. */
void tap_drives(Machine *machine);

#endif
