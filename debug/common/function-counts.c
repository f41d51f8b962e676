/* Instruction counts, grouped by function. */
#include "debug/common/function-counts.h"

/* A function's key has its kind in the high 32 bits and its first address in the low 32. */
typedef enum FunctionKind {
    FUNCTION_USER_PAGE,
    FUNCTION_PRIVILEGED_PAGE,
    FUNCTION_NAMED,
} FunctionKind;

static uint64_t key_at(const Symbol *symbol, uint32_t address, bool privileged)
{
    uint64_t page_kind = privileged ? FUNCTION_PRIVILEGED_PAGE : FUNCTION_USER_PAGE;

    return symbol ? (uint64_t)FUNCTION_NAMED << 32 | symbol->address
                  : page_kind << 32 | (address & ~GUEST_PAGE_MASK);
}

static void add_count(void *opaque, uint32_t address, bool privileged, uint64_t count)
{
    FunctionCounts *counts = opaque;
    const Symbol *symbol = symbols_find(counts->symbols, address);
    uint64_t key = key_at(symbol, address, privileged);
    Function *function = g_hash_table_lookup(counts->by_key, &key);

    if (!function) {
        function = g_new(Function, 1);
        *function = (Function){.key = key, .address = (uint32_t)key};
        function->name = symbol
                             ? g_strdup(symbol->name)
                             : g_strdup_printf("%s code 0x%08x", privileged ? "privileged" : "user",
                                               function->address);
        g_hash_table_insert(counts->by_key, &function->key, function);
        g_ptr_array_add(counts->hottest, function);
    }
    function->insns += count;
    counts->insns += count;
}

static int compare_hottest_first(const void *first, const void *second)
{
    const Function *a = *(Function *const *)first;
    const Function *b = *(Function *const *)second;

    return (a->insns < b->insns) - (a->insns > b->insns);
}

/* Static functions in different files may have the same name, and a viewer would add their counts
 * together. So append the address to each name that occurs more than once. */
static void make_names_unique(const GPtrArray *functions)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) shared = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

    for (uint32_t i = 0; i < functions->len; i++) {
        Function *function = functions->pdata[i];

        if (!g_hash_table_add(seen, function->name)) {
            g_hash_table_add(shared, g_strdup(function->name));
        }
    }
    for (uint32_t i = 0; i < functions->len; i++) {
        Function *function = functions->pdata[i];

        if (g_hash_table_contains(shared, function->name)) {
            g_autofree char *name = function->name;

            function->name = g_strdup_printf("%s at 0x%08x", name, function->address);
        }
    }
}

static void free_function(void *function)
{
    g_free(((Function *)function)->name);
    g_free(function);
}

FunctionCounts *function_counts_new(const InsnCounter *counter, const SymbolTable *symbols)
{
    FunctionCounts *counts = g_new0(FunctionCounts, 1);

    counts->symbols = symbols;
    counts->by_key = g_hash_table_new(g_int64_hash, g_int64_equal);
    counts->hottest = g_ptr_array_new_with_free_func(free_function);
    insn_counter_visit(counter, add_count, counts);
    g_ptr_array_sort(counts->hottest, compare_hottest_first);
    make_names_unique(counts->hottest);
    for (uint32_t i = 0; i < counts->hottest->len; i++) {
        ((Function *)counts->hottest->pdata[i])->rank = i;
    }
    return counts;
}

void function_counts_free(FunctionCounts *counts)
{
    g_hash_table_unref(counts->by_key);
    g_ptr_array_unref(counts->hottest);
    g_free(counts);
}

const Function *function_counts_find(const FunctionCounts *counts, uint32_t address,
                                     bool privileged)
{
    uint64_t key = key_at(symbols_find(counts->symbols, address), address, privileged);

    return g_hash_table_lookup(counts->by_key, &key);
}
