/* The guest's symbols, which all tools share. */
#ifndef DEBUG_COMMON_SYMBOLS_FEATURE_H
#define DEBUG_COMMON_SYMBOLS_FEATURE_H

#include "debug/common/symbols.h"
#include "machine/machine.h"

/* The symbols of each -symbols file and of an ELF kernel. The table stays at the same address, but
 * has the kernel's symbols only from PHASE_START on. */
const SymbolTable *guest_symbols(const Machine *machine);

#endif
