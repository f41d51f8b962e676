/* Recording and replay, as other features see them. Every call needs the device lock. */
#ifndef STATE_REPLAY_REPLAY_H
#define STATE_REPLAY_REPLAY_H

#include "machine/machine.h"

/* While the options are parsed. For a replay this reads the file's head, which fixes the board. */
bool replay_choose(Options *options, ReplayMode mode, const char *path, GError **error);

/* ---- Answers: what the guest asks of the host in the middle of a step ---- */

#define REPLAY_MAX_ANSWER (1u << 20)

/* Does nothing unless the run is recorded. The answer is the head followed by the body. */
void replay_record_answer(Machine *machine, const char *name, const void *head, size_t head_length,
                          const void *body, size_t body_length);

/* In a replay: the next answer, which stays the next until it is taken. If there is none of that
 * name and at least that length, the result is NULL and the replay stops. */
const uint8_t *replay_peek_answer(Machine *machine, const char *name, size_t least, size_t *length);
void replay_take_answer(Machine *machine);

/* The answer does not fit the request, so the replay has diverged. */
void replay_reject_answer(Machine *machine);

/* ---- For a debugger. Main thread only. ---- */

/* While one is expected, a replay takes checkpoints, and stops at its end instead of exiting. */
void replay_expect_debugger(Machine *machine, bool expected);

bool replay_can_reverse(Machine *machine, GError **error);

/* Run backwards by one step, or to a breakpoint or watchpoint. This starts the stopped machine,
 * which ends in RUN_STATE_DEBUG. */
void replay_reverse(Machine *machine, bool just_one);

#endif
