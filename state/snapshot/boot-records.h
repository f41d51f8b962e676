/* What a reset puts into RAM, as the record "boot". A board that boots from NAND has none. */
#ifndef STATE_SNAPSHOT_BOOT_RECORDS_H
#define STATE_SNAPSHOT_BOOT_RECORDS_H

#include "file.h"
#include "hw/loader/boot-plan.h"
#include "writer.h"

/* The plan may be NULL, in both directions. */
void boot_records_write(SnapshotWriter *writer, const BootPlan *plan);
bool boot_records_read(SnapshotFile *file, BootPlan **plan, GError **error);

#endif
