/* Writes the logs of those -d items that watch the translator and the CPU, such as in_asm, exec and
 * int. */
#ifndef DEBUG_TRACE_TRACE_H
#define DEBUG_TRACE_TRACE_H

#include "debug/common/address-filter.h"
#include "debug/common/symbols.h"
#include "machine/machine.h"

typedef struct Trace Trace;

/* From now on log_set_categories() turns the traces on and off. The arguments must outlive the
 * Trace. */
Trace *trace_new(Machine *machine, const SymbolTable *symbols, const GArray *filter);
void trace_free(Trace *trace);

#endif
