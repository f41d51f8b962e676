/* Parsing the command line with the table of general options and the features' tables. The text of
 * -help is made from the same tables. */
#include "machine/options.h"

#include <stdio.h>
#include <string.h>

#include "config.h"
#include "machine/feature.h"
#include "option-values.h"
#include "util/error.h"
#include "util/pasted-text.h"
#include "util/spelling.h"
#include "util/units.h"

#define HELP_COLUMN 26

static void add_back_ends_to_help(OptionSpec *copy, const BoardType *board G_GNUC_UNUSED)
{
    copy->argument = accel_syntax();
}

static void add_default_ram_to_help(OptionSpec *copy, const BoardType *board)
{
    g_autofree char *text =
        g_strdup_printf("%s (default %u)", copy->description, board->default_ram_size / MIB);

    copy->description = g_intern_string(text);
}

static void add_default_arguments_to_help(OptionSpec *copy, const BoardType *board)
{
    g_autofree char *text =
        g_strdup_printf("%s (default %s)", copy->description, board->default_command_line);

    copy->description = g_intern_string(text);
}

static const OptionSpec option_specs[] = {
    {"-machine", "-M", "[type=]NAME[,revision=N]", "the board to emulate; 'help' lists them",
     .parse = parse_machine_option},
    {"-cpu", NULL, "MODEL", "the CPU; 'help' lists them", .parse = parse_cpu_option},
    {"-m", NULL, "[size=]SIZE", "RAM, in MiB or with a suffix",
     .field = offsetof(Options, ram_argument), .adapt_help = add_default_ram_to_help},
    {"-accel", NULL, "tcg", "tune the translator; 'help' explains how", .parse = parse_accel_option,
     .adapt_help = add_back_ends_to_help},
    {"-kernel", NULL, "FILE", "a zImage, uImage, Image, ELF or raw program",
     .field = offsetof(Options, boot.kernel_path)},
    {"-initrd", NULL, "FILE", "the initial RAM disk", .field = offsetof(Options, boot.initrd_path)},
    {"-dtb", NULL, "FILE", "a device tree in place of the built-in one",
     .field = offsetof(Options, boot.tree_path)},
    {"-append", NULL, "TEXT", "the kernel's arguments",
     .field = offsetof(Options, boot.command_line), .may_be_empty = true,
     .adapt_help = add_default_arguments_to_help},
    {"-nographic", NULL, NULL, "no window; the console is this terminal",
     .field = offsetof(Options, no_graphic)},
    {"-no-reboot", NULL, NULL, "shut down when the guest resets the board",
     .shorthand_for = {"-action", "reboot=shutdown"}},
    {"-no-shutdown", NULL, NULL, "stay open, idle, when the guest shuts down",
     .shorthand_for = {"-action", "shutdown=pause"}},
    {"-S", NULL, NULL, "start stopped, until the monitor, QMP or GDB says to go on",
     .field = offsetof(Options, start_paused)},
    {"-d", NULL, "ITEM[,...]", "log these items; 'help' lists them", .parse = parse_log_option},
    {"-D", NULL, "FILE", "write the log to FILE, not to stderr",
     .field = offsetof(Options, log_path)},
    {"-perfmap", NULL, NULL, "name generated code for perf, in /tmp/perf-PID.map",
     .field = offsetof(Options, accel.perf_map)},
    {"-help", "-h", NULL, "print this help", .field = offsetof(Options, wants_help)},
    {"-version", NULL, NULL, "print the version", .field = offsetof(Options, wants_version)},
    {0},
};

/* An option, and the struct that it fills in. */
typedef struct Option {
    const OptionSpec *spec;
    void *target;
} Option;

static void add_options(GArray *all, const OptionSpec *specs, void *target)
{
    for (const OptionSpec *spec = specs; spec && spec->name; spec++) {
        g_array_append_vals(all, &(Option){spec, target}, 1);
    }
}

static GArray *list_options(Options *options, Feature **features)
{
    GArray *all = g_array_new(false, false, sizeof(Option));

    add_options(all, option_specs, options);
    for (Feature **feature = features; *feature; feature++) {
        add_options(all, (*feature)->type->options, *feature);
    }
    return all;
}

/* The option as -help and error messages show it. */
static OptionSpec spec_for_display(const OptionSpec *spec)
{
    OptionSpec copy = *spec;

    if (spec->adapt_help) {
        spec->adapt_help(&copy, board_type_default());
    }
    return copy;
}

static void print_option_help(const OptionSpec *spec)
{
    int width = printf("  %s%s%s%s%s", spec->alias ? spec->alias : "", spec->alias ? ", " : "",
                       spec->name, spec->argument ? " " : "", spec->argument ? spec->argument : "");

    if (width >= HELP_COLUMN) {
        printf("\n");
        width = 0;
    }
    printf("%*s%s\n", HELP_COLUMN - width, "", spec->description);
}

static void print_help(const GArray *all)
{
    printf("usage: emu-arm -M %s -kernel FILE [-initrd FILE] -nographic [options]\n\n"
           "Options take one or two dashes:\n",
           board_type_default()->name);
    for (uint32_t i = 0; i < all->len; i++) {
        OptionSpec spec = spec_for_display(g_array_index(all, Option, i).spec);

        print_option_help(&spec);
    }
    printf("\nOn the console, Ctrl-A x quits and Ctrl-A h lists the other keys.\n");
}

static const Option *find_option(const GArray *all, const char *word, GError **error)
{
    g_autofree char *name = g_strdup(g_str_has_prefix(word, "--") ? word + 1 : word);
    char *equals = strchr(name, '=');
    Spelling spelling = {.typed = name};

    if (word[0] != '-') {
        if (pasted_check_stray_word(word, error)) {
            fail(error,
                 "unexpected argument '%s'; a program to run goes after -kernel, and arguments "
                 "with spaces need quotes",
                 word);
        }
        return NULL;
    }
    if (equals) {
        *equals = '\0';
    }
    for (uint32_t i = 0; i < all->len; i++) {
        const Option *option = &g_array_index(all, Option, i);
        const OptionSpec *spec = option->spec;

        if (spelling_offer(&spelling, spec->name) ||
            (spec->alias && spelling_offer(&spelling, spec->alias))) {
            if (!equals) {
                return option;
            }
            fail(error, "%s: %s", word,
                 spec->argument ? "put a space before the value, not '='" : "it takes no value");
            return NULL;
        }
    }
    if (strlen(name) <= 2) {
        spelling.closest = NULL; /* suggest nothing: any letter resembles any other */
    }
    spelling.typed = word;
    spelling_fail(&spelling, "option", "-help lists them", error);
    return NULL;
}

/* Refuses a value that was garbled by copy and paste. `words` is argv from the option onwards. */
static bool check_for_pasted_text(const OptionSpec *spec, char *const *words, GError **error)
{
    if (!spec->argument || !words[1]) {
        return true;
    }
    bool is_text = strcmp(spec->argument, "TEXT") == 0; /* as -help shows it */

    if (is_text ? pasted_check_text(words + 1, error) : pasted_check_value(words + 1, error)) {
        return true;
    }
    g_prefix_error(error, "%s %.*s: ", words[0], (int)strcspn(words[1], "\r\n"), words[1]);
    return false;
}

static bool store_value(const Option *option, Feature **features, const char *value, GError **error)
{
    const OptionSpec *spec = option->spec;

    if (spec->shorthand_for[0]) {
        return options_apply(features, spec->shorthand_for[0], spec->shorthand_for[1], error);
    }
    if (spec->parse) {
        return spec->parse(option->target, value, error);
    }
    if (spec->argument) {
        G_STRUCT_MEMBER(const char *, option->target, spec->field) = value;
    } else {
        G_STRUCT_MEMBER(bool, option->target, spec->field) = true;
    }
    return true;
}

bool options_apply(Feature **features, const char *name, const char *value, GError **error)
{
    g_autoptr(GArray) all = list_options(NULL, features);
    const Option *option = find_option(all, name, error);

    g_assert(option && option->target);
    return store_value(option, features, value, error);
}

/* `word` is the option as the user typed it. */
static bool apply_option(const Option *option, Feature **features, const char *word,
                         const char *value, GError **error)
{
    const OptionSpec *spec = option->spec;

    if (spec->argument && (!value || (!*value && !spec->may_be_empty))) {
        return fail(error, "%s needs an argument: %s %s", word, word,
                    spec_for_display(spec).argument);
    }
    if (!store_value(option, features, value, error)) {
        g_prefix_error(error, "%s %s: ", word, value ? value : "");
        return false;
    }
    return true;
}

/* Sets options->answered, which ends the parsing, if the latest option only asked for information.
 * The text of -help and -version is printed here; other options have printed their own. */
static void check_for_info_request(Options *options, Feature *const *features, const GArray *all)
{
    if (options->wants_help || options->wants_version) {
        printf("emu-arm version %s\n", EMU_ARM_VERSION);
        options->answered = true;
    }
    if (options->wants_help) {
        print_help(all);
    }
    for (Feature *const *feature = features; *feature; feature++) {
        options->answered |= (*feature)->has_answered;
    }
}

bool options_parse(Options *options, Feature **features, int argc, char **argv, GError **error)
{
    *options = (Options){.accel.cache_mib = ACCEL_CACHE_MIB_DEFAULT};
    g_autoptr(GArray) all = list_options(options, features);

    for (int i = 1; i < argc && !options->answered; i++) {
        const char *word = argv[i];
        const Option *option = find_option(all, word, error);

        if (!option || !check_for_pasted_text(option->spec, argv + i, error)) {
            return false;
        }

        /* argv[argc] is NULL, which stands for a missing argument. */
        const char *value = option->spec->argument ? argv[++i] : NULL;

        if (!apply_option(option, features, word, value, error)) {
            return false;
        }
        check_for_info_request(options, features, all);
    }
    return true;
}
