/* The state that machine-state.h describes, as the records "clocks", "media", "cpu" and "devices".
 * Snapshots and checkpoints both store it in this form. The code is in machine-state.c. */
#ifndef STATE_SNAPSHOT_STATE_RECORDS_H
#define STATE_SNAPSHOT_STATE_RECORDS_H

#include "state/snapshot/machine-state.h"
#include "state/snapshot/record.h"

/* Call state_records_reserve() first: it fails cleanly if memory is short, whereas writing
 * aborts. */
bool state_records_reserve(GString *output, const Machine *machine, GError **error);
void state_records_write(GString *output, Machine *machine);

/* `root` may come from an untrusted file. Checking changes nothing. Reading cannot fail, but needs
 * records that have passed the check or that this process has written. */
bool state_records_check(Record root, const Machine *machine, GError **error);
void state_records_read(Record root, Machine *machine);

#endif
