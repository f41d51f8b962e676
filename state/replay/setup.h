/* The settings at the head of a recording: the machine, and what it boots. */
#ifndef STATE_REPLAY_SETUP_H
#define STATE_REPLAY_SETUP_H

#include "reader.h"
#include "writer.h"

typedef struct Setup Setup;

/* Before the first reset. */
void setup_write(Writer *writer, const Machine *machine);

/* Read the settings, and make the options ask for their board and RAM. */
Setup *setup_read(Reader *reader, Options *options, GError **error);
void setup_free(Setup *setup);

/* Before the board is built: refuse options that contradict the recording, and complete them. */
bool setup_apply_to_options(const Setup *setup, Options *options, GError **error);

/* Before the first reset. */
bool setup_apply_to_machine(const Setup *setup, Machine *machine, GError **error);

#endif
