/* Moving about in a replay. Main thread only. */
#ifndef STATE_REPLAY_NAVIGATOR_H
#define STATE_REPLAY_NAVIGATOR_H

#include "checkpoints.h"

typedef struct Navigator Navigator;

extern const PlayerListener navigator_listener;

/* Once the board exists. */
Navigator *navigator_new(Machine *machine, Player *player, uint64_t memory_limit);
void navigator_free(Navigator *navigator);
void navigator_notify(Navigator *navigator, MachineEvent event);

/* See replay_expect_debugger(). */
void navigator_expect_debugger(Navigator *navigator, bool expected);

/* Within machine_freeze(), and only if the machine's state can be saved. */
bool navigator_can_travel(Navigator *navigator, GError **error);

/* If it can, these two start the stopped machine, which ends in RUN_STATE_DEBUG.
 * Seeking ignores breakpoints and watchpoints. */
void navigator_reverse(Navigator *navigator, bool just_one);
void navigator_seek(Navigator *navigator, uint64_t step);

const Checkpoints *navigator_checkpoints(const Navigator *navigator);

#endif
