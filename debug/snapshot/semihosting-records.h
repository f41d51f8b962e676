/* The record "semihosting", which only a run with -semihosting writes. */
#ifndef DEBUG_SNAPSHOT_SEMIHOSTING_RECORDS_H
#define DEBUG_SNAPSHOT_SEMIHOSTING_RECORDS_H

#include "host/machine.h"
#include "record.h"

void semihosting_records_write(GString *output, const Machine *machine);
bool semihosting_records_check(Record root, const Machine *machine, GError **error);
void semihosting_records_read(Record root, Machine *machine);

#endif
