/* The command line: one table of options, which also yields -help. */
#include "host/options.h"

#include <stdio.h>
#include <string.h>

#include "config.h"
#include "host/error.h"
#include "option-values.h"
#include "spelling.h"

#define HELP_COLUMN 26

/* An option either has a parser, or stores its argument (or, without one, `true`) in a field. */
typedef struct OptionSpec {
    const char *name;
    const char *alias;
    const char *argument; /* as -help shows it; NULL if it takes none */
    const char *description;
    bool (*parse)(Options *options, const char *value, GError **error);
    size_t field;
    bool may_be_empty;
} OptionSpec;

static bool print_help(Options *options, const char *value, GError **error);

static bool print_version(Options *options, const char *value G_GNUC_UNUSED,
                          GError **error G_GNUC_UNUSED)
{
    printf("emu-arm version %s\n", EMU_ARM_VERSION);
    options->answered = true;
    return true;
}

static const OptionSpec option_specs[] = {
    {"-machine", "-M", "[type=]NAME", "the board to emulate; 'help' lists them",
     .parse = parse_machine_option},
    {"-cpu", NULL, "MODEL", "the CPU; 'help' lists them", .parse = parse_cpu_option},
    {"-m", NULL, "[size=]SIZE", "RAM, in MiB or with a suffix (default 128)",
     .field = offsetof(Options, ram_argument)},
    {"-accel", NULL, "tcg[,tb-size=MIB][,backend=x86_64|interp][,host-isa=native|baseline]",
     "tune the translator; 'help' explains how", .parse = parse_accel_option},
    {"-kernel", NULL, "FILE", "a zImage, uImage, Image, ELF or raw program",
     .field = offsetof(Options, boot.kernel_path)},
    {"-initrd", NULL, "FILE", "the initial RAM disk", .field = offsetof(Options, boot.initrd_path)},
    {"-dtb", NULL, "FILE", "a device tree in place of the built-in one",
     .field = offsetof(Options, boot.tree_path)},
    {"-append", NULL, "TEXT", "the kernel's arguments (default console=ttymxc0)",
     .field = offsetof(Options, boot.command_line), .may_be_empty = true},
    {"-nographic", NULL, NULL, "no window; the console is this terminal",
     .field = offsetof(Options, no_graphic)},
    {"-no-reboot", NULL, NULL, "shut down when the guest resets the board",
     .field = offsetof(Options, no_reboot)},
    {"-no-shutdown", NULL, NULL, "stay open, idle, when the guest shuts down",
     .field = offsetof(Options, no_shutdown)},
    {"-d", NULL, "ITEM[,...]", "log these items; 'help' lists them", .parse = parse_log_option},
    {"-D", NULL, "FILE", "write the log to FILE, not to stderr",
     .field = offsetof(Options, log_path)},
    {"-perfmap", NULL, NULL, "name generated code for perf, in /tmp/perf-PID.map",
     .field = offsetof(Options, accel.perf_map)},
    {"-help", "-h", NULL, "print this help", .parse = print_help},
    {"-version", NULL, NULL, "print the version", .parse = print_version},
};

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

static bool print_help(Options *options, const char *value, GError **error)
{
    print_version(options, value, error);
    printf("usage: emu-arm -M apf27 -kernel FILE [-initrd FILE] -nographic [options]\n\n"
           "Options take one or two dashes:\n");
    for (size_t i = 0; i < G_N_ELEMENTS(option_specs); i++) {
        print_option_help(&option_specs[i]);
    }
    printf("\nOn the console, Ctrl-A x quits and Ctrl-A h lists the other keys.\n");
    return true;
}

static const OptionSpec *find_option(const char *word, GError **error)
{
    g_autofree char *name = g_strdup(g_str_has_prefix(word, "--") ? word + 1 : word);
    char *equals = strchr(name, '=');
    Spelling spelling = {.typed = name};

    if (word[0] != '-') {
        fail(error,
             "unexpected argument '%s'; a program to run goes after -kernel, and arguments "
             "with spaces need quotes",
             word);
        return NULL;
    }
    if (equals) {
        *equals = '\0';
    }
    for (size_t i = 0; i < G_N_ELEMENTS(option_specs); i++) {
        const OptionSpec *spec = &option_specs[i];

        if (spelling_offer(&spelling, spec->name) ||
            (spec->alias && spelling_offer(&spelling, spec->alias))) {
            if (!equals) {
                return spec;
            }
            fail(error, "%s: %s", word,
                 spec->argument ? "put a space before the value, not '='" : "it takes no value");
            return NULL;
        }
    }
    if (strlen(name) <= 2) {
        spelling.closest = NULL; /* every single letter is close to every other */
    }
    spelling.typed = word;
    spelling_fail(&spelling, "option", "-help lists them", error);
    return NULL;
}

static bool apply_option(Options *options, const OptionSpec *spec, const char *word,
                         const char *value, GError **error)
{
    if (spec->argument && (!value || (!*value && !spec->may_be_empty))) {
        return fail(error, "%s needs an argument: %s %s", word, word, spec->argument);
    }
    if (!spec->parse && spec->argument) {
        G_STRUCT_MEMBER(const char *, options, spec->field) = value;
    } else if (!spec->parse) {
        G_STRUCT_MEMBER(bool, options, spec->field) = true;
    } else if (!spec->parse(options, value, error)) {
        g_prefix_error(error, "%s %s: ", word, value ? value : "");
        return false;
    }
    return true;
}

/* What can be judged only when all options are known. */
static bool finish(Options *options, GError **error)
{
    options->ram_size = options->board->default_ram_size;
    if (options->ram_argument && !parse_memory_option(options, options->ram_argument, error)) {
        g_prefix_error(error, "-m %s: ", options->ram_argument);
        return false;
    }
    if (!options->boot.kernel_path) {
        return fail(error, "nothing to run; name a kernel or bare-metal program with -kernel FILE "
                           "(-help lists all options)");
    }
    return true;
}

bool options_parse(Options *options, int argc, char **argv, GError **error)
{
    *options = (Options){.board = board_types[0], .accel.cache_mib = ACCEL_CACHE_MIB_DEFAULT};

    for (int i = 1; i < argc && !options->answered; i++) {
        const char *word = argv[i];
        const OptionSpec *spec = find_option(word, error);

        /* argv[argc] is NULL, which stands for a missing argument. */
        if (!spec || !apply_option(options, spec, word, spec->argument ? argv[++i] : NULL, error)) {
            return false;
        }
    }
    return options->answered || finish(options, error);
}
