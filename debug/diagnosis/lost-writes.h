/* Warns of writes that the hardware silently drops: output on a serial port that has no back end,
 * and stores to a hole (a part of a RAM bank's address range with no chip behind it). */
#ifndef DEBUG_DIAGNOSIS_LOST_WRITES_H
#define DEBUG_DIAGNOSIS_LOST_WRITES_H

#include "debug/common/symbols.h"
#include "machine/machine.h"

typedef struct LostWrites LostWrites;

LostWrites *lost_writes_new(Machine *machine, const SymbolTable *symbols);
void lost_writes_free(LostWrites *lost);

/* Turn off one kind of warning, because another warning has already named its cause. */
void lost_writes_ignore_ports(LostWrites *lost);
void lost_writes_ignore_holes(LostWrites *lost);

#endif
