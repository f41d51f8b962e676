/* What machine_state_save() holds, as the records "clocks", "media", "cpu" and "devices". */
#ifndef DEBUG_SNAPSHOT_STATE_RECORDS_H
#define DEBUG_SNAPSHOT_STATE_RECORDS_H

#include "debug/machine-state.h"
#include "record.h"

/* False if a device cannot be saved; the rest has been written all the same. */
bool state_records_write(GString *output, Machine *machine, GError **error);

/* `root` may come from anywhere. The check changes nothing, and after it nothing can fail. */
bool state_records_check(Record root, const Machine *machine, GError **error);
void state_records_read(Record root, Machine *machine);

#endif
