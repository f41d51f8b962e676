/* The command line: the table of general options and those of the features, which also yield -help.
 */
#include "machine/options.h"

#include <stdio.h>
#include <string.h>

#include "config.h"
#include "machine/feature.h"
#include "option-values.h"
#include "util/error.h"
#include "util/pasted-text.h"
#include "util/spelling.h"

#define HELP_COLUMN 26

static bool print_help(void *options, const char *value, GError **error);

static bool print_version(void *options, const char *value G_GNUC_UNUSED,
                          GError **error G_GNUC_UNUSED)
{
    printf("emu-arm version %s\n", EMU_ARM_VERSION);
    ((Options *)options)->answered = true;
    return true;
}

static const OptionSpec option_specs[] = {
    {"-machine", "-M", "[type=]NAME[,revision=N]", "the board to emulate; 'help' lists them",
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
    {"-S", NULL, NULL, "start stopped, until the monitor, QMP or GDB says to go on",
     .field = offsetof(Options, start_paused)},
    {"-d", NULL, "ITEM[,...]", "log these items; 'help' lists them", .parse = parse_log_option},
    {"-D", NULL, "FILE", "write the log to FILE, not to stderr",
     .field = offsetof(Options, log_path)},
    {"-perfmap", NULL, NULL, "name generated code for perf, in /tmp/perf-PID.map",
     .field = offsetof(Options, accel.perf_map)},
    {"-help", "-h", NULL, "print this help", .parse = print_help},
    {"-version", NULL, NULL, "print the version", .parse = print_version},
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

static GArray *list_options(Options *options)
{
    GArray *all = g_array_new(false, false, sizeof(Option));

    add_options(all, option_specs, options);
    for (Feature **feature = options->features; *feature; feature++) {
        add_options(all, (*feature)->type->options, *feature);
    }
    return all;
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

static bool print_help(void *options, const char *value, GError **error)
{
    g_autoptr(GArray) all = list_options(options);

    print_version(options, value, error);
    printf("usage: emu-arm -M apf27 -kernel FILE [-initrd FILE] -nographic [options]\n\n"
           "Options take one or two dashes:\n");
    for (uint32_t i = 0; i < all->len; i++) {
        print_option_help(g_array_index(all, Option, i).spec);
    }
    printf("\nOn the console, Ctrl-A x quits and Ctrl-A h lists the other keys.\n");
    return true;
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
        spelling.closest = NULL; /* every single letter is close to every other */
    }
    spelling.typed = word;
    spelling_fail(&spelling, "option", "-help lists them", error);
    return NULL;
}

/* `words` starts with the option. */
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

static bool apply_option(const Option *option, const char *word, const char *value, GError **error)
{
    const OptionSpec *spec = option->spec;

    if (spec->argument && (!value || (!*value && !spec->may_be_empty))) {
        return fail(error, "%s needs an argument: %s %s", word, word, spec->argument);
    }
    if (!spec->parse && spec->argument) {
        G_STRUCT_MEMBER(const char *, option->target, spec->field) = value;
    } else if (!spec->parse) {
        G_STRUCT_MEMBER(bool, option->target, spec->field) = true;
    } else if (!spec->parse(option->target, value, error)) {
        g_prefix_error(error, "%s %s: ", word, value ? value : "");
        return false;
    }
    return true;
}

static bool choose_board_and_ram(Options *options, GError **error)
{
    const BoardType *needed = options->needed_board;

    if (!options->board) {
        options->board = needed ? needed : board_types[0];
    }
    options->ram_size = needed ? options->needed_ram_size : options->board->default_ram_size;
    if (options->ram_argument && !parse_memory_option(options, options->ram_argument, error)) {
        g_prefix_error(error, "-m %s: ", options->ram_argument);
        return false;
    }
    if (needed && (options->board != needed || options->ram_size != options->needed_ram_size)) {
        return fail(error, "%s: the file was made with -M %s -m %u; leave out -M and -m",
                    options->needed_by, needed->name, options->needed_ram_size >> 20);
    }
    return true;
}

static bool choose_revision(Options *options, GError **error)
{
    uint32_t needed = options->needed_revision;

    if (!options->revision) {
        options->revision = needed ? needed : LATEST_REVISION;
    }
    return !needed || options->revision == needed ||
           fail(error, "%s: the file was made with revision %u of the board; leave out revision=",
                options->needed_by, needed);
}

/* What can be judged only when all options are known. */
static bool finish(Options *options, GError **error)
{
    bool has_guest = options->boots_from_storage || options->needed_board;

    if (!choose_board_and_ram(options, error) || !choose_revision(options, error)) {
        return false;
    }
    if (!options->boot.kernel_path &&
        (options->boot.initrd_path || options->boot.tree_path || options->boot.command_line) &&
        has_guest) {
        return fail(error, "-initrd, -dtb and -append need -kernel FILE");
    }
    if (!options->boot.kernel_path && !has_guest) {
        return fail(error, "nothing to run; name a kernel or bare-metal program with -kernel FILE "
                           "(-help lists all options)");
    }
    return true;
}

bool options_parse(Options *options, int argc, char **argv, GError **error)
{
    *options = (Options){.accel.cache_mib = ACCEL_CACHE_MIB_DEFAULT};
    options->features = features_new(options);
    g_autoptr(GArray) all = list_options(options);

    for (int i = 1; i < argc && !options->answered; i++) {
        const char *word = argv[i];
        const Option *option = find_option(all, word, error);

        /* argv[argc] is NULL, which stands for a missing argument. */
        if (!option || !check_for_pasted_text(option->spec, argv + i, error) ||
            !apply_option(option, word, option->spec->argument ? argv[++i] : NULL, error)) {
            return false;
        }
    }
    return options->answered || finish(options, error);
}

void options_free(Options *options)
{
    g_clear_pointer(&options->features, features_free);
}
