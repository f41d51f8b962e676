/* The feature that holds the guest's symbols, the trace logs and the diagnosis of a silent guest.
 */
#include "debug/common/debug-tools.h"

#include "debug/diagnosis/diagnosis.h"
#include "debug/trace/trace.h"
#include "machine/feature.h"
#include "util/bytes.h"

#define MAX_PIPED_SYMBOLS_SIZE (1024 * MIB)

typedef struct DebugTools {
    Feature feature;
    SymbolTable *symbols;
    GArray *filter;        /* NULL without -dfilter */
    uint32_t serial_ports; /* a bit for each that has a cable */
    Trace *trace;
    Diagnosis *diagnosis;
} DebugTools;

static SymbolTable *symbols_of(DebugTools *tools)
{
    if (!tools->symbols) {
        tools->symbols = symbols_new();
    }
    return tools->symbols;
}

const SymbolTable *debug_tools_symbols(const Options *options)
{
    return symbols_of((DebugTools *)feature_find(options, &debug_tools_feature));
}

bool debug_tools_filter_passes(const Options *options, uint32_t address)
{
    const DebugTools *tools = (const DebugTools *)feature_find(options, &debug_tools_feature);

    return address_filter_passes(tools->filter, address);
}

static bool parse_symbols(void *target, const char *path, GError **error)
{
    g_autoptr(GBytes) file = bytes_from_file(path, MAX_PIPED_SYMBOLS_SIZE, error);

    return file && symbols_add(symbols_of(target), file, error);
}

static bool parse_filter(void *target, const char *value, GError **error)
{
    DebugTools *tools = target;

    g_clear_pointer(&tools->filter, g_array_unref);
    tools->filter = address_filter_parse(value, error);
    return tools->filter != NULL;
}

static bool open_tools(Feature *feature, BoardConfig *config, G_GNUC_UNUSED GError **error)
{
    for (size_t i = 0; i < BOARD_MAX_SERIAL_PORTS; i++) {
        ((DebugTools *)feature)->serial_ports |= (uint32_t)(config->serial[i] != NULL) << i;
    }
    return true;
}

static bool attach_tools(Feature *feature, G_GNUC_UNUSED GError **error)
{
    DebugTools *tools = (DebugTools *)feature;
    const BootPlan *plan = feature->machine->boot_plan;

    if (plan && boot_plan_summary(plan)->elf_file) {
        symbols_add(symbols_of(tools), boot_plan_summary(plan)->elf_file, NULL); /* if it has any */
    }
    tools->trace = trace_new(feature->machine, symbols_of(tools), tools->filter);
    tools->diagnosis = diagnosis_new(feature->machine, symbols_of(tools));
    return true;
}

static bool start_tools(Feature *feature, G_GNUC_UNUSED GError **error)
{
    DebugTools *tools = (DebugTools *)feature;

    diagnosis_start(tools->diagnosis, tools->serial_ports);
    return true;
}

static void notify_tools(Feature *feature, MachineEvent event)
{
    DebugTools *tools = (DebugTools *)feature;

    if (tools->diagnosis) {
        diagnosis_notify(tools->diagnosis, event);
    }
}

static void cpu_sleeps(Feature *feature, bool is_for_good)
{
    diagnosis_cpu_sleeps(((DebugTools *)feature)->diagnosis, is_for_good);
}

static void tools_after_load(Feature *feature)
{
    diagnosis_after_load(((DebugTools *)feature)->diagnosis);
}

static void detach_tools(Feature *feature)
{
    DebugTools *tools = (DebugTools *)feature;

    g_clear_pointer(&tools->diagnosis, diagnosis_free);
    g_clear_pointer(&tools->trace, trace_free);
}

static void close_tools(Feature *feature)
{
    DebugTools *tools = (DebugTools *)feature;

    g_clear_pointer(&tools->filter, g_array_unref);
    g_clear_pointer(&tools->symbols, symbols_free);
}

static const OptionSpec options[] = {
    {"-dfilter", NULL, "RANGE[,...]", "log only blocks in START+SIZE, END-SIZE or FIRST..LAST",
     .parse = parse_filter},
    {"-symbols", NULL, "FILE", "name addresses after an ELF file or System.map",
     .parse = parse_symbols},
    {0},
};

const FeatureType debug_tools_feature = {
    .instance_size = sizeof(DebugTools),
    .options = options,
    .open = open_tools,
    .attach = attach_tools,
    .start = start_tools,
    .notify = notify_tools,
    .cpu_sleeps = cpu_sleeps,
    .after_load = tools_after_load,
    .detach = detach_tools,
    .close = close_tools,
};
