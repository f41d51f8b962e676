/* Recording a run: every input to the guest is logged as an entry (see format.h). Error messages do
 * not name the file; the caller adds that. */
#ifndef STATE_REPLAY_RECORDER_H
#define STATE_REPLAY_RECORDER_H

#include "format.h"

typedef struct Recorder Recorder;

/* Call these from the feature's hooks: in this order, open(), attach(), start(), notify(), detach()
 * and close(). */
Recorder *recorder_new(Machine *machine, const char *path);
void recorder_attach(Recorder *recorder);
bool recorder_start(Recorder *recorder, GError **error);
void recorder_notify(Recorder *recorder, MachineEvent event);
void recorder_finish(Recorder *recorder);
void recorder_free(Recorder *recorder);

/* See replay_record_answer(). */
void recorder_add_answer(Recorder *recorder, const char *name, const void *head, size_t head_length,
                         const void *body, size_t body_length);

#endif
