/* Copies of the machine at points of a replay, in bounded memory. Main thread only; taking and
 * restoring need machine_freeze(). */
#ifndef STATE_REPLAY_CHECKPOINTS_H
#define STATE_REPLAY_CHECKPOINTS_H

#include "player.h"

typedef struct Checkpoints Checkpoints;

/* The first checkpoint and the one in use are kept even if they alone exceed the limit. */
Checkpoints *checkpoints_new(Machine *machine, Player *player, uint64_t memory_limit);
void checkpoints_free(Checkpoints *checkpoints);

/* Does nothing if this step has one, or if memory is short. The first must be taken at step 0. */
void checkpoints_take(Checkpoints *checkpoints);

/* The step of the last one at or before `step`, and of the first at or after it or UINT64_MAX. */
uint64_t checkpoints_last_until(const Checkpoints *checkpoints, uint64_t step);
uint64_t checkpoints_first_from(const Checkpoints *checkpoints, uint64_t step);

/* Go to the last one at or before `step`. */
void checkpoints_restore(Checkpoints *checkpoints, uint64_t step);

uint32_t checkpoints_count(const Checkpoints *checkpoints);
uint64_t checkpoints_memory(const Checkpoints *checkpoints);

#endif
