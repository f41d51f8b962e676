/* The symbols feature: -symbols adds to the table with which the tools turn guest addresses into
 * names. */
#include "debug/common/symbols-feature.h"

#include "machine/feature.h"
#include "util/bytes.h"

#define MAX_PIPED_SYMBOLS_SIZE (1024 * MIB)

typedef struct SymbolsFeature {
    Feature feature;
    SymbolTable *symbols; /* created on first use */
} SymbolsFeature;

extern const FeatureType symbols_feature;

static SymbolTable *table_of(Feature *feature)
{
    SymbolsFeature *self = (SymbolsFeature *)feature;

    if (!self->symbols) {
        self->symbols = symbols_new();
    }
    return self->symbols;
}

const SymbolTable *guest_symbols(const Machine *machine)
{
    return table_of(feature_find(machine->features, &symbols_feature));
}

static bool parse_symbols(void *target, const char *path, GError **error)
{
    g_autoptr(GBytes) file = bytes_from_file(path, MAX_PIPED_SYMBOLS_SIZE, error);

    return file && symbols_add(table_of(target), file, error);
}

/* It is no error if the kernel has no symbols. */
static bool add_kernel_symbols(Feature *feature, GError **error G_GNUC_UNUSED)
{
    const BootPlan *plan = feature->machine->boot_plan;

    if (plan && boot_plan_summary(plan)->elf_file) {
        symbols_add(table_of(feature), boot_plan_summary(plan)->elf_file, NULL);
    }
    return true;
}

static void close_symbols(Feature *feature)
{
    g_clear_pointer(&((SymbolsFeature *)feature)->symbols, symbols_free);
}

static const OptionSpec options[] = {
    {"-symbols", NULL, "FILE", "name addresses after an ELF file or System.map",
     .parse = parse_symbols},
    {0},
};

const FeatureType symbols_feature = {
    .instance_size = sizeof(SymbolsFeature),
    .options = options,
    .phases = {[PHASE_ATTACH] = add_kernel_symbols},
    .close = close_symbols,
};
