/* The options whose values have a syntax of their own. */
#include "option-values.h"

#include <stdio.h>
#include <string.h>

#include "host/error.h"
#include "host/log-setup.h"
#include "spelling.h"

#define MIB_SHIFT 20
#define CPU_NAME  "arm926"

/* One `name=value` of a comma-separated list. */
typedef struct Property {
    const char *name;
    bool (*parse)(Options *options, const char *value, GError **error);
} Property;

static bool asks_for_help(const char *value)
{
    return strcmp(value, "help") == 0 || strcmp(value, "?") == 0;
}

static bool parse_property(Options *options, const Property *properties, const char *name,
                           const char *value, GError **error)
{
    g_autoptr(GString) advice = g_string_new("the properties are");
    Spelling spelling = {.typed = name};

    for (const Property *property = properties; property->name; property++) {
        if (spelling_offer(&spelling, property->name)) {
            return value ? property->parse(options, value, error)
                         : fail(error, "'%s' needs a value; write %s=VALUE", name, name);
        }
        g_string_append_printf(advice, "%s %s", property == properties ? "" : ",", property->name);
    }
    return spelling_fail(&spelling, "property", advice->str, error);
}

/* As in QEMU, the first item may leave out the name of the first property. */
static bool parse_properties(Options *options, const Property *properties, const char *list,
                             GError **error)
{
    g_auto(GStrv) items = g_strsplit(list, ",", -1);

    for (size_t i = 0; items[i]; i++) {
        const char *name = items[i];
        char *value = strchr(items[i], '=');

        if (value) {
            *value++ = '\0';
        } else if (i == 0) {
            name = properties[0].name;
            value = items[i];
        }
        if (!parse_property(options, properties, name, value, error)) {
            return false;
        }
    }
    return true;
}

static bool parse_accelerator(Options *options, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        printf("Supported accelerators:\n"
               "tcg\n\n"
               "Properties of tcg:\n"
               "tb-size=MIB               size of the code cache, %d to %d (default %d)\n"
               "backend=x86_64|interp     generate host code, or interpret the IR\n"
               "host-isa=native|baseline  use all of this host's instructions, or only those\n"
               "                          that every x86-64 has\n",
               ACCEL_CACHE_MIB_MIN, ACCEL_CACHE_MIB_MAX, ACCEL_CACHE_MIB_DEFAULT);
        options->answered = true;
        return true;
    }
    return spelling_offer(&spelling, "tcg") ||
           spelling_fail(&spelling, "accelerator", "the only one is tcg", error);
}

static bool parse_cache_size(Options *options, const char *value, GError **error)
{
    guint64 mib = 0;

    if (!g_ascii_string_to_unsigned(value, 10, ACCEL_CACHE_MIB_MIN, ACCEL_CACHE_MIB_MAX, &mib,
                                    NULL)) {
        return fail(error, "tb-size must be a number of MiB from %d to %d", ACCEL_CACHE_MIB_MIN,
                    ACCEL_CACHE_MIB_MAX);
    }
    options->accel.cache_mib = (uint32_t)mib;
    return true;
}

static bool parse_backend(Options *options, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    if (spelling_offer(&spelling, "x86_64")) {
        options->accel.backend = ACCEL_BACKEND_X86_64;
    } else if (spelling_offer(&spelling, "interp")) {
        options->accel.backend = ACCEL_BACKEND_INTERP;
    } else {
        return spelling_fail(&spelling, "backend", "choose x86_64 or interp", error);
    }
    return true;
}

static bool parse_host_isa(Options *options, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    options->accel.baseline_host_isa = spelling_offer(&spelling, "baseline");
    return options->accel.baseline_host_isa || spelling_offer(&spelling, "native") ||
           spelling_fail(&spelling, "host-isa", "choose native or baseline", error);
}

bool parse_accel_option(Options *options, const char *value, GError **error)
{
    static const Property properties[] = {
        {"accel", parse_accelerator},
        {"tb-size", parse_cache_size},
        {"backend", parse_backend},
        {"host-isa", parse_host_isa},
        {0},
    };

    return parse_properties(options, properties, value, error);
}

static void print_boards(void)
{
    printf("Supported machines are:\n");
    for (size_t i = 0; board_types[i]; i++) {
        printf("%-20s %s%s\n", board_types[i]->name, board_types[i]->description,
               i == 0 ? " (default)" : "");
    }
}

static bool parse_board(Options *options, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        print_boards();
        options->answered = true;
        return true;
    }
    for (size_t i = 0; board_types[i]; i++) {
        if (spelling_offer(&spelling, board_types[i]->name)) {
            options->board = board_types[i];
            return true;
        }
    }
    return spelling_fail(&spelling, "machine", "-M help lists them", error);
}

bool parse_machine_option(Options *options, const char *value, GError **error)
{
    static const Property properties[] = {
        {"type", parse_board},
        {"accel", parse_accelerator},
        {0},
    };

    return parse_properties(options, properties, value, error);
}

bool parse_cpu_option(Options *options, const char *value, GError **error)
{
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        printf("Available CPUs:\n  " CPU_NAME "\n");
        options->answered = true;
        return true;
    }
    return spelling_offer(&spelling, CPU_NAME) ||
           spelling_fail(&spelling, "CPU", "the only one is " CPU_NAME, error);
}

/* A decimal number and an optional unit, B, K, M (the default), G or T. */
static bool parse_mib(const char *text, double *mib)
{
    static const char units[] = "BKMGT";
    size_t digits = strspn(text, "0123456789.");
    const char *unit = strchr(units, text[digits] ? g_ascii_toupper(text[digits]) : 'M');
    char *end = NULL;
    double number = g_ascii_strtod(text, &end);

    if (digits == 0 || end != text + digits || !unit || strlen(end) > 1) {
        return false;
    }
    *mib = number * (double)(UINT64_C(1) << 10 * (unit - units)) / (1 << MIB_SHIFT);
    return true;
}

static bool parse_ram_size(Options *options, const char *value, GError **error)
{
    uint32_t min_mib = options->board->min_ram_size >> MIB_SHIFT;
    uint32_t max_mib = options->board->max_ram_size >> MIB_SHIFT;
    double mib = 0;

    if (!parse_mib(value, &mib)) {
        return fail(error, "not a size; write a number of MiB, or add a suffix as in 64M or 0.5G");
    }
    if (mib < min_mib || mib > max_mib) {
        return fail(error, "%s takes from %u to %u MiB of RAM", options->board->name, min_mib,
                    max_mib);
    }
    if (mib > (uint32_t)mib) {
        return fail(error, "the size must be a whole number of MiB");
    }
    options->ram_size = (uint32_t)mib << MIB_SHIFT;
    return true;
}

bool parse_memory_option(Options *options, const char *value, GError **error)
{
    static const Property properties[] = {{"size", parse_ram_size}, {0}};

    return parse_properties(options, properties, value, error);
}

static void print_log_items(void)
{
    printf("Log items (comma separated):\n");
    for (const LogItem *item = log_items; item->name; item++) {
        printf("%-15s %s\n", item->name, item->description);
    }
}

static bool parse_log_item(Options *options, const char *name, GError **error)
{
    Spelling spelling = {.typed = name};

    for (const LogItem *item = log_items; item->name; item++) {
        if (spelling_offer(&spelling, item->name)) {
            options->log_categories |= item->category;
            return true;
        }
    }
    return spelling_fail(&spelling, "log item", "-d help lists them", error);
}

bool parse_log_option(Options *options, const char *value, GError **error)
{
    g_auto(GStrv) names = g_strsplit(value, ",", -1);

    if (asks_for_help(value)) {
        print_log_items();
        options->answered = true;
        return true;
    }
    for (size_t i = 0; names[i]; i++) {
        if (!parse_log_item(options, names[i], error)) {
            return false;
        }
    }
    return true;
}
