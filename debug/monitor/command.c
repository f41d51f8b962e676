/* Finding and running the monitor's commands, and listing them. */
#include <string.h>

#include "debug/monitor/execute.h"
#include "machine/feature.h"
#include "monitor.h"
#include "util/error.h"
#include "util/pasted-text.h"
#include "util/spelling.h"

#define INFO        "info "
#define SPACES      " \t\r\n"
#define HELP_COLUMN 30

/* A command in the list of all commands: the monitor's own and the features'. */
typedef struct Entry {
    const MonitorCommand *command;
    void *feature;          /* that declares the command; NULL for the monitor's own */
    const char *name;       /* the command's name, up to any '|' */
    const char *short_name; /* what follows that, or NULL */
} Entry;

static void add_entries(GArray *entries, const MonitorCommand *commands, void *feature)
{
    for (const MonitorCommand *command = commands; command && command->name; command++) {
        const char *bar = strchr(command->name, '|');
        g_autofree char *name = g_strndup(command->name, strcspn(command->name, "|"));
        Entry entry = {command, feature, g_intern_string(name), bar ? bar + 1 : NULL};

        g_array_append_val(entries, entry);
    }
}

static int compare_entries(const void *first, const void *second)
{
    return strcmp(((const Entry *)first)->name, ((const Entry *)second)->name);
}

static GArray *list_entries(const Machine *machine)
{
    GArray *entries = g_array_new(false, false, sizeof(Entry));

    add_entries(entries, monitor_control_commands, NULL);
    add_entries(entries, monitor_memory_commands, NULL);
    add_entries(entries, monitor_info_commands, NULL);
    for (Feature **feature = machine->features; *feature; feature++) {
        add_entries(entries, (*feature)->type->monitor_commands, *feature);
    }
    g_array_sort(entries, compare_entries);
    return entries;
}

GPtrArray *monitor_complete(const Machine *machine, const char *prefix)
{
    g_autoptr(GArray) entries = list_entries(machine);
    GPtrArray *names = g_ptr_array_new_with_free_func(g_free);

    for (uint32_t i = 0; i < entries->len; i++) {
        const char *name = g_array_index(entries, Entry, i).name;

        if (g_str_has_prefix(name, prefix)) {
            g_ptr_array_add(names, g_strdup(name));
        }
    }
    return names;
}

bool monitor_is_command(const Machine *machine, const char *name)
{
    g_autoptr(GArray) entries = list_entries(machine);

    for (uint32_t i = 0; i < entries->len; i++) {
        const Entry *entry = &g_array_index(entries, Entry, i);

        if (strcmp(name, entry->name) == 0 || g_strcmp0(name, entry->short_name) == 0) {
            return true;
        }
    }
    return false;
}

static void print_entry(const Entry *entry, GString *output)
{
    const MonitorCommand *command = entry->command;
    g_autofree char *usage = g_strjoin(" ", command->name, command->arguments, NULL);

    g_string_append_printf(output, "%-*s -- %s\n", HELP_COLUMN, usage, command->description);
}

/* `topic` is a command's name, "info" for all the info commands, or "" for every command. */
static bool print_help(const Machine *machine, const char *topic, GString *output, GError **error)
{
    g_autoptr(GArray) entries = list_entries(machine);
    Spelling spelling = {.typed = topic};
    size_t length_before = output->len;

    for (uint32_t i = 0; i < entries->len; i++) {
        const Entry *entry = &g_array_index(entries, Entry, i);

        if (!*topic || spelling_offer(&spelling, entry->name) ||
            g_strcmp0(topic, entry->short_name) == 0 ||
            (strcmp(topic, "info") == 0 && g_str_has_prefix(entry->name, INFO))) {
            print_entry(entry, output);
        }
    }
    return output->len > length_before ||
           spelling_fail(&spelling, "command", "'help' lists them", error);
}

bool monitor_help(const MonitorCall *call, GError **error)
{
    g_autofree char *topic = g_strjoinv(" ", call->words);

    return print_help(call->machine, topic, call->output, error);
}

/* Consume the next word. A '/' also ends a word, because a format may follow a command's name
 * directly, as in x/4i. */
static char *take_word(const char **text)
{
    const char *start = *text + strspn(*text, SPACES);
    size_t length = *start ? 1 + strcspn(start + 1, SPACES "/") : 0;

    *text = start + length + strspn(start + length, SPACES);
    return g_strndup(start, length);
}

/* Consume a command's name, which has two words if the first is "info" or its short form "i". */
static char *take_name(const char **text)
{
    g_autofree char *first = take_word(text);

    if (**text && (strcmp(first, "info") == 0 || strcmp(first, "i") == 0)) {
        g_autofree char *second = take_word(text);

        return g_strconcat(INFO, second, NULL);
    }
    return g_steal_pointer(&first);
}

/* The number of arguments is checked against the usage text. In "FILE [on|off]" one word is
 * required and a second is allowed; "..." allows any number more. */
static bool accepts_word_count(const MonitorCommand *command, size_t count)
{
    const char *arguments = command->arguments ? command->arguments : "";
    size_t required = 0;
    size_t allowed = 0;
    int32_t depth = 0;

    for (const char *next = arguments; *next; next++) {
        depth += (*next == '[') - (*next == ']');
        if (next == arguments || next[-1] == ' ') {
            allowed++;
            required += depth == 0 && *next != '.';
        }
    }
    return count >= required && (count <= allowed || strstr(arguments, "..."));
}

static bool run(Machine *machine, const Entry *entry, const char *text, GString *output,
                GError **error)
{
    const MonitorCommand *command = entry->command;
    g_auto(GStrv) words = NULL;

    if (!*text || *text == '#') {
        words = g_new0(char *, 1);
    } else if (!g_shell_parse_argv(text, NULL, &words, NULL)) {
        return fail(error, "a quote or a backslash is left open");
    }
    for (char **word = words; *word; word++) {
        if (!pasted_check_value(word, error)) {
            g_prefix_error(error, "%s: ", *word);
            return false;
        }
    }
    MonitorCall call = {.machine = machine,
                        .feature = entry->feature,
                        .text = text,
                        .words = words,
                        .word_count = g_strv_length(words),
                        .output = output};

    if (!accepts_word_count(command, call.word_count)) {
        return fail(error, "usage: %s%s%s", entry->name, command->arguments ? " " : "",
                    command->arguments ? command->arguments : "");
    }
    return command->run(&call, error);
}

static bool dispatch(Machine *machine, const char *text, GString *output, GError **error)
{
    g_autoptr(GArray) entries = list_entries(machine);
    g_autofree char *name = take_name(&text);
    Spelling spelling = {.typed = name};

    if (!*name || strcmp(name, "info") == 0) {
        return !*name || print_help(machine, name, output, error);
    }
    for (uint32_t i = 0; i < entries->len; i++) {
        const Entry *entry = &g_array_index(entries, Entry, i);

        if (spelling_offer(&spelling, entry->name) || g_strcmp0(name, entry->short_name) == 0) {
            return run(machine, entry, text, output, error);
        }
    }
    if (g_str_has_prefix(name, INFO) && board_find_device(machine->board, name + strlen(INFO))) {
        return monitor_print_device(machine, name + strlen(INFO), output, error);
    }
    return spelling_fail(&spelling, "command", "'help' lists them", error);
}

void monitor_execute(Machine *machine, const char *line, GString *output)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = g_strstrip(pasted_with_plain_blanks(line));

    if (*text == '#') {
        return; /* a comment */
    }
    if (strlen(line) > MONITOR_MAX_LINE) {
        fail(&error, "the line is longer than %d bytes", MONITOR_MAX_LINE);
    } else if (!g_utf8_validate(line, -1, NULL)) {
        fail(&error, "the line is not valid UTF-8");
    } else {
        machine_freeze(machine);
        dispatch(machine, text, output, &error);
        machine_thaw(machine);
    }
    if (error) {
        g_string_append_printf(output, "Error: %s\n", error->message);
    }
}

char *monitor_text_for_terminal(const char *text)
{
    GString *copy = g_string_new(NULL);

    for (const char *next = text; *next; next++) {
        g_string_append(copy, *next == '\n' ? "\r" : "");
        g_string_append_c(copy, *next);
    }
    return g_string_free(copy, false);
}
