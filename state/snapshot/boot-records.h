/* The boot plan in a snapshot (see state/boot-record.h), with which a loaded guest can reboot. */
#ifndef STATE_SNAPSHOT_BOOT_RECORDS_H
#define STATE_SNAPSHOT_BOOT_RECORDS_H

#include "file.h"
#include "hw/loader/boot-plan.h"
#include "writer.h"

/* A board that boots from its flash has no plan. Then nothing is written, and reading leaves
 * `*plan` as it is. */
void boot_records_write(SnapshotWriter *writer, const BootPlan *plan);
bool boot_records_read(SnapshotFile *file, BootPlan **plan, GError **error);

#endif
