/* The settings at the head of a recording: the machine, and what it boots. */
#ifndef STATE_REPLAY_SETUP_H
#define STATE_REPLAY_SETUP_H

#include "reader.h"
#include "writer.h"

typedef struct Setup Setup;

/* Before the first reset. */
void setup_write(Writer *writer, const Machine *machine);

/* Read the settings, and fill in the board, revision and RAM size of `file`. */
Setup *setup_read(Reader *reader, GuestFile *file, GError **error);
void setup_free(Setup *setup);

/* Refuse options that contradict the recording, and take the recorded settings into `config`. */
bool setup_apply_to_config(const Setup *setup, const Options *options, MachineConfig *config,
                           GError **error);

/* Before the first reset. */
bool setup_apply_to_machine(const Setup *setup, Machine *machine, GError **error);

#endif
