/* The contents of RAM, as the record "ram". */
#ifndef DEBUG_SNAPSHOT_RAM_RECORDS_H
#define DEBUG_SNAPSHOT_RAM_RECORDS_H

#include "host/machine.h"
#include "record.h"

void ram_records_write(GString *output, const Machine *machine);

/* Unless `tries_frames`, which takes as long as reading, that can still fail half-way. */
bool ram_records_check(Record root, const Machine *machine, bool tries_frames, GError **error);
bool ram_records_read(Record root, Machine *machine, GError **error);

#endif
