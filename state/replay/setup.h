/* A recording's setup: the settings at its start, which describe the machine and what it boots.
 * A replay builds the same machine from them. */
#ifndef STATE_REPLAY_SETUP_H
#define STATE_REPLAY_SETUP_H

#include "reader.h"
#include "writer.h"

typedef struct Setup Setup;

/* Call this before the first reset. */
void setup_write(Writer *writer, const Machine *machine);

/* Read the settings, and fill in the board, revision and RAM size of `file`. NULL on failure. */
Setup *setup_read(Reader *reader, GuestFile *file, GError **error);
void setup_free(Setup *setup);

/* Refuse options that contradict the recording, and take the recorded settings into `config`. */
bool setup_apply_to_config(const Setup *setup, const Options *options, MachineConfig *config,
                           GError **error);

/* Give the built machine the recorded MAC addresses and boot plan, before its first reset. Fails if
 * the machine lacks a device that the recorded one had. */
bool setup_apply_to_machine(const Setup *setup, Machine *machine, GError **error);

#endif
