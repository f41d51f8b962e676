/* The record "semihosting", which only a run with -semihosting writes. */
#ifndef STATE_SNAPSHOT_SEMIHOSTING_RECORDS_H
#define STATE_SNAPSHOT_SEMIHOSTING_RECORDS_H

#include "machine/machine.h"
#include "state/snapshot/record.h"

void semihosting_records_write(GString *output, const Machine *machine);
bool semihosting_records_check(Record root, const Machine *machine, GError **error);
void semihosting_records_read(Record root, Machine *machine);

#endif
