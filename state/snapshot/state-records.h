/* What machine_state_save() holds, as the records "clocks", "media", "cpu" and "devices". */
#ifndef STATE_SNAPSHOT_STATE_RECORDS_H
#define STATE_SNAPSHOT_STATE_RECORDS_H

#include "host/block/drive.h"
#include "state/snapshot/machine-state.h"
#include "state/snapshot/record.h"

/* Reserve first, because writing aborts if memory runs out. */
bool state_records_reserve(GString *output, const Machine *machine, GError **error);
void state_records_write(GString *output, Machine *machine);

/* `root` may come from anywhere. The check changes nothing, and after it nothing can fail. */
bool state_records_check(Record root, const Machine *machine, GError **error);
void state_records_read(Record root, Machine *machine);

/* What the SD slot held, or else the NAND drive. */
Medium state_records_medium(Record root, bool is_card);

#endif
