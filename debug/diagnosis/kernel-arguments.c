/* The command line and /chosen node that a Linux guest gets. */
#include "kernel-arguments.h"

#include <libfdt.h>
#include <string.h>

const void *chosen_property(const BootSummary *boot, const char *name, int *length)
{
    const void *fdt = boot->tree ? g_bytes_get_data(boot->tree, NULL) : NULL;

    return fdt ? fdt_getprop(fdt, fdt_path_offset(fdt, "/chosen"), name, length) : NULL;
}

static char *command_line(const BootSummary *boot, const Machine *machine)
{
    int length = 0;
    const char *in_tree = chosen_property(boot, "bootargs", &length);

    if (in_tree) {
        return g_strndup(in_tree, (size_t)length);
    }
    const char *appended = machine->options->boot.command_line;

    return g_strdup(appended ? appended : board_type_of(machine->board)->default_command_line);
}

/* Consume the next argument; NULL if there is none. As in Linux, a space between double quotes does
 * not end an argument. */
static char *take_argument(const char **line)
{
    const char *next = *line + strspn(*line, " \t\r\n");
    GString *argument = *next ? g_string_new(NULL) : NULL;

    for (bool is_quoted = false; *next && (is_quoted || !g_ascii_isspace(*next)); next++) {
        if (*next == '"') {
            is_quoted = !is_quoted;
        } else {
            g_string_append_c(argument, *next);
        }
    }
    *line = *next ? next + 1 : next;
    return argument ? g_string_free(argument, false) : NULL;
}

char **kernel_argument_values(const BootSummary *boot, const Machine *machine, const char *prefix)
{
    g_autofree char *line = command_line(boot, machine);
    GPtrArray *values = g_ptr_array_new();

    for (const char *rest = line;;) {
        g_autofree char *argument = take_argument(&rest);

        if (!argument || g_str_equal(argument, "--")) { /* the rest is for init */
            break;
        }
        if (g_str_has_prefix(argument, prefix)) {
            g_ptr_array_add(values, g_strdup(argument + strlen(prefix)));
        }
    }
    g_ptr_array_add(values, NULL);
    return (char **)g_ptr_array_free(values, false);
}

bool kernel_has_argument(const BootSummary *boot, const Machine *machine, const char *prefix)
{
    g_auto(GStrv) values = kernel_argument_values(boot, machine, prefix);

    return values[0] != NULL;
}
