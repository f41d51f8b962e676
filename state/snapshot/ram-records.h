/* The contents of RAM, as the record "ram". */
#ifndef STATE_SNAPSHOT_RAM_RECORDS_H
#define STATE_SNAPSHOT_RAM_RECORDS_H

#include "file.h"
#include "machine/machine.h"
#include "writer.h"

void ram_records_write(SnapshotWriter *writer, const Machine *machine);

/* Unless `tries_frames`, which takes as long as reading, that can still fail half-way. */
bool ram_records_check(SnapshotFile *file, const Machine *machine, bool tries_frames,
                       GError **error);
bool ram_records_read(SnapshotFile *file, Machine *machine, GError **error);

#endif
