/* Warnings for output and stores that the board has silently dropped. */
#ifndef DEBUG_DIAGNOSIS_LOST_WRITES_H
#define DEBUG_DIAGNOSIS_LOST_WRITES_H

#include "debug/common/symbols.h"
#include "machine/machine.h"

typedef struct LostWrites LostWrites;

LostWrites *lost_writes_new(Machine *machine, const SymbolTable *symbols);
void lost_writes_free(LostWrites *lost);

/* Another warning has named the cause already. */
void lost_writes_ignore_ports(LostWrites *lost);
void lost_writes_ignore_holes(LostWrites *lost);

#endif
