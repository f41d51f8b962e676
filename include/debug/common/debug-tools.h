/* What the debugging feature shares with other tools. */
#ifndef DEBUG_COMMON_DEBUG_TOOLS_H
#define DEBUG_COMMON_DEBUG_TOOLS_H

#include "debug/common/symbols.h"
#include "machine/options.h"

/* Those of an ELF kernel and of each -symbols. Complete once the feature has been attached. */
const SymbolTable *debug_tools_symbols(const Options *options);

/* Does -dfilter let an address pass? Without that option all do. */
bool debug_tools_filter_passes(const Options *options, uint32_t address);

#endif
