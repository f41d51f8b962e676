/* Instruction counts, grouped by function. Code that no symbol covers is grouped by its page. */
#ifndef DEBUG_PROFILE_FUNCTION_COUNTS_H
#define DEBUG_PROFILE_FUNCTION_COUNTS_H

#include "debug/common/symbols.h"
#include "debug/profile/insn-counter.h"

typedef struct Function {
    uint64_t key;
    char *name; /* printable ASCII, and no other function's */
    uint32_t address;
    uint32_t rank; /* its place in `hottest` */
    uint64_t insns;
} Function;

typedef struct FunctionCounts {
    const SymbolTable *symbols;
    GHashTable *by_key;
    GPtrArray *hottest; /* every Function that has run, the hottest first */
    uint64_t insns;
} FunctionCounts;

FunctionCounts *function_counts_new(const InsnCounter *counter, const SymbolTable *symbols);
void function_counts_free(FunctionCounts *counts);

/* NULL if none of the function's instructions has finished. */
const Function *function_counts_find(const FunctionCounts *counts, uint32_t address,
                                     bool privileged);

#endif
