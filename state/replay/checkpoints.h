/* A checkpoint is an in-memory copy of the machine at one step of a replay. Their total size is
 * bounded. Main thread only; take and restore them within machine_freeze(). */
#ifndef STATE_REPLAY_CHECKPOINTS_H
#define STATE_REPLAY_CHECKPOINTS_H

#include "player.h"

typedef struct Checkpoints Checkpoints;

/* `memory_limit` is in bytes. The first checkpoint and the most recently used one are kept even if
 * they alone exceed it. */
Checkpoints *checkpoints_new(Machine *machine, Player *player, uint64_t memory_limit);
void checkpoints_free(Checkpoints *checkpoints);

/* Take a checkpoint at the current step, unless it has one or the host is short of memory. The
 * first must be taken at step 0. */
void checkpoints_take(Checkpoints *checkpoints);

/* The step of the nearest checkpoint on one side of `step`. If there is none, the first function
 * returns 0 and the second UINT64_MAX. */
uint64_t checkpoints_at_or_before(const Checkpoints *checkpoints, uint64_t step);
uint64_t checkpoints_at_or_after(const Checkpoints *checkpoints, uint64_t step);

/* Put the machine and the player back to the last checkpoint at or before `step`. */
void checkpoints_restore(Checkpoints *checkpoints, uint64_t step);

uint32_t checkpoints_count(const Checkpoints *checkpoints);
uint64_t checkpoints_memory(const Checkpoints *checkpoints); /* in bytes */

#endif
