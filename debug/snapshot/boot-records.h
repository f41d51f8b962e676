/* What a reset puts into RAM, as the record "boot". A board that boots from NAND has none. */
#ifndef DEBUG_SNAPSHOT_BOOT_RECORDS_H
#define DEBUG_SNAPSHOT_BOOT_RECORDS_H

#include "hw/loader.h"
#include "record.h"

/* The plan may be NULL, in both directions. */
void boot_records_write(GString *output, const BootPlan *plan);
bool boot_records_read(Record root, BootPlan **plan, GError **error);

#endif
