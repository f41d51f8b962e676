/* The texts and choices of -accel that depend on the table of back ends. */
#include "tcg/accel.h"

#include <stdio.h>

#include "util/spelling.h"

/* Returns the names of all back ends, as in "a, b or c". The caller frees the string. */
static char *join_names(const char *separator, const char *last_separator)
{
    GString *names = g_string_new(backend_types[0].name);

    for (const BackendType *type = &backend_types[1]; type->name; type++) {
        g_string_append(names, type[1].name ? separator : last_separator);
        g_string_append(names, type->name);
    }
    return g_string_free(names, false);
}

const char *accel_syntax(void)
{
    g_autofree char *names = join_names("|", "|");
    g_autofree char *syntax =
        g_strdup_printf("tcg[,tb-size=MIB][,backend=%s][,host-isa=native|baseline]", names);

    return g_intern_string(syntax);
}

/* Returns the names of the back ends that run on this host, as in "a|b". The default is first. */
static char *join_usable_names(void)
{
    GString *names = g_string_new(NULL);

    for (const BackendType *type = backend_types; type->name; type++) {
        if (type->create) {
            g_string_append_printf(names, "%s%s", names->len ? "|" : "", type->name);
        }
    }
    return g_string_free(names, false);
}

void accel_print_help(void)
{
    g_autofree char *names = join_usable_names();
    const char *host_name = backend_type_default()->host_name;

    printf("Supported accelerators:\n"
           "tcg\n\n"
           "Properties of tcg:\n"
           "tb-size=MIB               size of the code cache, %d to %d (default %d)\n"
           "backend=%-17s generate host code, or interpret the IR\n"
           "host-isa=native|baseline  use all of this host's instructions, or only those\n"
           "                          that every %s has\n",
           ACCEL_CACHE_MIB_MIN, ACCEL_CACHE_MIB_MAX, ACCEL_CACHE_MIB_DEFAULT, names,
           host_name ? host_name : backend_types[0].host_name);
}

bool accel_choose_backend(AccelOptions *options, const char *name, GError **error)
{
    Spelling spelling = {.typed = name};

    for (const BackendType *type = backend_types; type->name; type++) {
        if (spelling_offer(&spelling, type->name)) {
            options->backend = type;
            return true;
        }
    }
    g_autofree char *names = join_names(", ", " or ");
    g_autofree char *advice = g_strconcat("choose ", names, NULL);

    return spelling_fail(&spelling, "backend", advice, error);
}
