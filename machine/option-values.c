/* Parsers for the values of -M, -cpu, -accel, -d and -m. */
#include "option-values.h"

#include <stdio.h>
#include <string.h>

#include "util/error.h"
#include "util/log-setup.h"
#include "util/properties.h"
#include "util/spelling.h"
#include "util/units.h"

static bool parse_accelerator(void *target, const char *value, GError **error)
{
    Options *options = target;
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        accel_print_help();
        options->answered = true;
        return true;
    }
    return spelling_offer(&spelling, "tcg") ||
           spelling_fail(&spelling, "accelerator", "the only one is tcg", error);
}

static bool parse_cache_size(void *target, const char *value, GError **error)
{
    Options *options = target;
    guint64 mib = 0;

    if (!g_ascii_string_to_unsigned(value, 10, ACCEL_CACHE_MIB_MIN, ACCEL_CACHE_MIB_MAX, &mib,
                                    NULL)) {
        return fail(error, "tb-size must be a number of MiB from %d to %d", ACCEL_CACHE_MIB_MIN,
                    ACCEL_CACHE_MIB_MAX);
    }
    options->accel.cache_mib = (uint32_t)mib;
    return true;
}

static bool parse_backend(void *target, const char *value, GError **error)
{
    return accel_choose_backend(&((Options *)target)->accel, value, error);
}

static bool parse_host_isa(void *target, const char *value, GError **error)
{
    Options *options = target;
    Spelling spelling = {.typed = value};

    options->accel.baseline_host_isa = spelling_offer(&spelling, "baseline");
    return options->accel.baseline_host_isa || spelling_offer(&spelling, "native") ||
           spelling_fail(&spelling, "host-isa", "choose native or baseline", error);
}

bool parse_accel_option(void *options, const char *value, GError **error)
{
    static const Property properties[] = {
        {"accel", .parse = parse_accelerator},
        {"tb-size", .parse = parse_cache_size},
        {"backend", .parse = parse_backend},
        {"host-isa", .parse = parse_host_isa},
        {0},
    };

    return parse_properties(options, properties, value, error);
}

static void print_boards(void)
{
    printf("Supported machines are:\n");
    for (size_t i = 0; board_types[i]; i++) {
        printf("%-20s %s%s\n", board_types[i]->name, board_types[i]->description,
               board_types[i] == board_type_default() ? " (default)" : "");
    }
}

static bool parse_board(void *target, const char *value, GError **error)
{
    Options *options = target;
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        print_boards();
        options->answered = true;
        return true;
    }
    for (size_t i = 0; board_types[i]; i++) {
        if (spelling_offer(&spelling, board_types[i]->name)) {
            options->named_board = board_types[i];
            return true;
        }
    }
    return spelling_fail(&spelling, "machine", "-M help lists them", error);
}

static bool parse_revision(void *target, const char *value, GError **error)
{
    guint64 revision = 0;

    if (!g_ascii_string_to_unsigned(value, 10, FIRST_REVISION, LATEST_REVISION, &revision, NULL)) {
        return fail(error, "the revision must be a number from %d to %d", FIRST_REVISION,
                    LATEST_REVISION);
    }
    ((Options *)target)->named_revision = (uint32_t)revision;
    return true;
}

bool parse_machine_option(void *options, const char *value, GError **error)
{
    static const Property properties[] = {
        {"type", .parse = parse_board},
        {"revision", .parse = parse_revision},
        {"accel", .parse = parse_accelerator},
        {0},
    };

    return parse_properties(options, properties, value, error);
}

bool parse_cpu_option(void *target, const char *value, GError **error)
{
    Options *options = target;
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        printf("Available CPUs:\n");
        for (size_t i = 0; arm_cpu_models[i]; i++) {
            printf("  %s\n", arm_cpu_models[i]->name);
        }
        options->answered = true;
        return true;
    }
    for (size_t i = 0; arm_cpu_models[i]; i++) {
        if (spelling_offer(&spelling, arm_cpu_models[i]->name)) {
            options->named_cpu = arm_cpu_models[i];
            return true;
        }
    }
    g_autofree char *only = g_strconcat("the only one is ", arm_cpu_models[0]->name, NULL);

    return spelling_fail(&spelling, "CPU", arm_cpu_models[1] ? "-cpu help lists them" : only,
                         error);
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

static bool parse_ram_size(void *target, const char *value, GError **error)
{
    MachineConfig *config = target;
    uint32_t min_mib = config->board->min_ram_size >> MIB_SHIFT;
    uint32_t max_mib = config->board->max_ram_size >> MIB_SHIFT;
    double mib = 0;

    if (!parse_mib(value, &mib)) {
        return fail(error, "not a size; write a number of MiB, or add a suffix as in 64M or 0.5G");
    }
    if (mib < min_mib || mib > max_mib) {
        return fail(error, "%s takes from %u to %u MiB of RAM", config->board->name, min_mib,
                    max_mib);
    }
    if (mib > (uint32_t)mib) {
        return fail(error, "the size must be a whole number of MiB");
    }
    config->ram_size = (uint32_t)mib << MIB_SHIFT;
    return true;
}

bool parse_memory_option(MachineConfig *config, const char *value, GError **error)
{
    static const Property properties[] = {{"size", .parse = parse_ram_size}, {0}};

    return parse_properties(config, properties, value, error);
}

static void print_log_items(void)
{
    printf("Log items (comma separated):\n");
    for (const LogItem *item = log_items; item->name; item++) {
        printf("%-15s %s\n", item->name, item->description);
    }
}

static bool parse_log_item(const char *name, uint32_t *categories, GError **error)
{
    Spelling spelling = {.typed = name};

    for (const LogItem *item = log_items; item->name; item++) {
        if (spelling_offer(&spelling, item->name)) {
            *categories |= item->category;
            return true;
        }
    }
    return spelling_fail(&spelling, "log item", "-d help lists them", error);
}

bool parse_log_items(const char *list, uint32_t *categories, GError **error)
{
    g_auto(GStrv) names = g_strsplit(list, ",", -1);

    for (size_t i = 0; names[i]; i++) {
        if (!parse_log_item(names[i], categories, error)) {
            return false;
        }
    }
    return true;
}

bool parse_log_option(void *target, const char *value, GError **error)
{
    Options *options = target;

    if (asks_for_help(value)) {
        print_log_items();
        options->answered = true;
        return true;
    }
    return parse_log_items(value, &options->log_categories, error);
}
