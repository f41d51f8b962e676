/* The SD card and NAND in a recording. */
#ifndef DEBUG_REPLAY_DRIVES_H
#define DEBUG_REPLAY_DRIVES_H

#include "host/machine.h"

/* From now on each request is recorded with its result, or answered from the recording. */
void tap_drives(Machine *machine);

#endif
