/* Instruction counts, grouped by function. Code that no symbol covers is grouped by its page. */
#ifndef DEBUG_COMMON_FUNCTION_COUNTS_H
#define DEBUG_COMMON_FUNCTION_COUNTS_H

#include "debug/common/insn-counter.h"
#include "debug/common/symbols.h"

typedef struct Function {
    uint64_t key; /* in `by_key` */
    char *name;   /* printable ASCII, and unique */
    uint32_t address;
    uint32_t rank;  /* the function's index in `hottest` */
    uint64_t insns; /* how many instructions were executed in it */
} Function;

typedef struct FunctionCounts {
    const SymbolTable *symbols;
    GHashTable *by_key;
    GPtrArray *hottest; /* every Function that has run, by falling count */
    uint64_t insns;     /* the total */
} FunctionCounts;

FunctionCounts *function_counts_new(const InsnCounter *counter, const SymbolTable *symbols);
void function_counts_free(FunctionCounts *counts);

/* The function that covers an address, or NULL if none of its instructions was executed. */
const Function *function_counts_find(const FunctionCounts *counts, uint32_t address,
                                     bool privileged);

#endif
