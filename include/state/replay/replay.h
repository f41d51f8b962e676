/* What other features need of recording and replay. Every call needs the device lock. */
#ifndef STATE_REPLAY_REPLAY_H
#define STATE_REPLAY_REPLAY_H

#include "machine/machine.h"
#include "util/units.h"

/* While the options are parsed. For a replay this reads the file's head, which fixes the board. */
bool replay_choose(Options *options, ReplayMode mode, const char *path, GError **error);

/* ---- Answers ---- */

/* Most input reaches the guest between two instructions. An *answer* is the other kind: the host's
 * reply to a request that the guest makes in the middle of an instruction, such as a read from a
 * drive or a semihosting call. A replay takes the reply from the recording, not from the host. */

/* The largest `body_length`, in bytes. */
#define REPLAY_MAX_ANSWER MIB

/* Log an answer that consists of `head` followed by `body`. Does nothing unless recording. */
void replay_record_answer(Machine *machine, const char *name, const void *head, size_t head_length,
                          const void *body, size_t body_length);

/* In a replay, return the next answer without consuming it. If the recording's next entry is not an
 * answer with that name and at least `min_length` bytes, this returns NULL and the replay stops. */
const uint8_t *replay_peek_answer(Machine *machine, const char *name, size_t min_length,
                                  size_t *length);

/* Consume the answer, which invalidates the pointer to it. */
void replay_take_answer(Machine *machine);

/* Stop the replay as diverged, because the answer does not match the guest's request. */
void replay_reject_answer(Machine *machine);

/* ---- For a debugger. Main thread only. ---- */

/* While a debugger is expected, a replay takes checkpoints, and at the end of the recording it
 * stops instead of exiting. */
void replay_expect_debugger(Machine *machine, bool expected);

bool replay_can_reverse(Machine *machine, GError **error);

/* Run backwards by one step if `single_step`, or else to the previous breakpoint or watchpoint.
 * This starts the stopped machine, which stops in RUN_STATE_DEBUG when it arrives. */
void replay_reverse(Machine *machine, bool single_step);

#endif
