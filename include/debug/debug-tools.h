/* What the debugging part shares with other tools. */
#ifndef DEBUG_DEBUG_TOOLS_H
#define DEBUG_DEBUG_TOOLS_H

#include "debug/symbols.h"
#include "host/options.h"

/* Those of an ELF kernel and of each -symbols. Complete once the part has been attached. */
const SymbolTable *debug_tools_symbols(const Options *options);

/* Does -dfilter let an address pass? Without that option all do. */
bool debug_tools_filter_passes(const Options *options, uint32_t address);

#endif
