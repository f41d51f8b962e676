/* The contents of RAM, as the record "ram". */
#ifndef STATE_SNAPSHOT_RAM_RECORDS_H
#define STATE_SNAPSHOT_RAM_RECORDS_H

#include "file.h"
#include "machine/machine.h"
#include "writer.h"

void ram_records_write(SnapshotWriter *writer, const Machine *machine);

/* Check the saved regions against the machine's. With `verify_data` this also decompresses all the
 * data, which takes as long as loading it. Without that, ram_records_read() may still fail halfway
 * and leave RAM partly loaded. */
bool ram_records_check(SnapshotFile *file, const Machine *machine, bool verify_data,
                       GError **error);
bool ram_records_read(SnapshotFile *file, Machine *machine, GError **error);

#endif
