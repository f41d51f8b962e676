/* The items of -d that watch the translator and the CPU. */
#ifndef DEBUG_TRACE_TRACE_H
#define DEBUG_TRACE_TRACE_H

#include "debug/common/symbols.h"
#include "debug/trace/address-filter.h"
#include "machine/machine.h"

typedef struct Trace Trace;

/* It follows log_set_categories() from now on. The arguments must outlive it. */
Trace *trace_new(Machine *machine, const SymbolTable *symbols, const GArray *filter);
void trace_free(Trace *trace);

#endif
