/* Time-travel debugging: going to any step of a replay, and running backwards to a breakpoint or
 * watchpoint. Main thread only. */
#ifndef STATE_REPLAY_TIME_TRAVEL_H
#define STATE_REPLAY_TIME_TRAVEL_H

#include "checkpoints.h"

typedef struct TimeTravel TimeTravel;

/* Pass this to player_attach(), with the TimeTravel as `opaque`. */
extern const PlayerListener time_travel_listener;

/* Call this once the board exists. `memory_limit` is for the checkpoints, in bytes. */
TimeTravel *time_travel_new(Machine *machine, Player *player, uint64_t memory_limit);
void time_travel_free(TimeTravel *travel);
void time_travel_notify(TimeTravel *travel, MachineEvent event);

/* See replay_expect_debugger(). */
void time_travel_expect_debugger(TimeTravel *travel, bool expected);

/* Take the first checkpoint if there is none yet; false if that fails. Call this within
 * machine_freeze(), and only if machine_state_can_be_saved(). */
bool time_travel_is_possible(TimeTravel *travel, GError **error);

/* Both functions need time_travel_is_possible() and a stopped machine. They start the machine,
 * which stops in RUN_STATE_DEBUG when it arrives. For the first, see replay_reverse(). Seeking
 * ignores breakpoints and watchpoints. */
void time_travel_reverse(TimeTravel *travel, bool single_step);
void time_travel_seek(TimeTravel *travel, uint64_t step);

const Checkpoints *time_travel_checkpoints(const TimeTravel *travel);

#endif
