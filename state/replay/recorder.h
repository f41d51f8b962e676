/* Recording a run. Errors do not name the file. */
#ifndef STATE_REPLAY_RECORDER_H
#define STATE_REPLAY_RECORDER_H

#include "format.h"

typedef struct Recorder Recorder;

/* These follow a feature's hooks: open(), attach(), start(), notify(), detach() and close(). */
Recorder *recorder_new(Machine *machine, const char *path);
void recorder_attach(Recorder *recorder);
bool recorder_start(Recorder *recorder, GError **error);
void recorder_notify(Recorder *recorder, MachineEvent event);
void recorder_finish(Recorder *recorder);
void recorder_free(Recorder *recorder);

void recorder_add_answer(Recorder *recorder, const char *name, const void *head, size_t head_length,
                         const void *body, size_t body_length);

#endif
