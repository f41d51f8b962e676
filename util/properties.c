/* Option values of the form a,name=value,switch. */
#include "util/properties.h"

#include <string.h>

#include "util/error.h"
#include "util/spelling.h"

bool asks_for_help(const char *value)
{
    return strcmp(value, "help") == 0 || strcmp(value, "?") == 0;
}

bool parse_switch(const char *name, const char *value, bool *result, GError **error)
{
    static const char *const yes[] = {"on", "yes", "true", NULL};
    static const char *const no[] = {"off", "no", "false", NULL};

    *result = g_strv_contains(yes, value);
    return *result || g_strv_contains(no, value) ||
           fail(error, "%s must be on or off, not '%s'", name, value);
}

/* `value` is NULL for a bare name. */
static bool apply(void *target, const Property *property, const char *value, GError **error)
{
    if (property->is_switch) {
        return parse_switch(property->name, value ? value : "on",
                            G_STRUCT_MEMBER_P(target, property->field), error);
    }
    if (!value) {
        return fail(error, "'%s' needs a value; write %s=VALUE", property->name, property->name);
    }
    if (property->parse) {
        return property->parse(target, value, error);
    }
    G_STRUCT_MEMBER(const char *, target, property->field) = g_intern_string(value);
    return true;
}

static bool negates(const char *name, const Property *property)
{
    return property->is_switch && g_str_has_prefix(name, "no") &&
           strcmp(name + strlen("no"), property->name) == 0;
}

static bool parse_item(void *target, const Property *properties, const char *name,
                       const char *value, GError **error)
{
    g_autoptr(GString) advice = g_string_new("the properties are");
    Spelling spelling = {.typed = name};

    for (const Property *property = properties; property->name; property++) {
        if (spelling_offer(&spelling, property->name)) {
            return apply(target, property, value, error);
        }
        if (!value && negates(name, property)) {
            return apply(target, property, "off", error);
        }
        g_string_append_printf(advice, "%s %s", property == properties ? "" : ",", property->name);
    }
    return spelling_fail(&spelling, "property", advice->str, error);
}

char *properties_take_item(const char **list)
{
    GString *item = g_string_new(NULL);
    const char *next = *list;

    for (; *next && (*next != ',' || next[1] == ','); next += *next == ',' ? 2 : 1) {
        g_string_append_c(item, *next);
    }
    *list = *next ? next + 1 : NULL;
    return g_string_free(item, false);
}

bool parse_properties(void *target, const Property *properties, const char *list, GError **error)
{
    for (bool first = true; list; first = false) {
        g_autofree char *item = properties_take_item(&list);
        const char *name = item;
        char *value = strchr(item, '=');

        if (value) {
            *value++ = '\0';
        } else if (first) {
            name = properties[0].name;
            value = item;
        }
        if (!parse_item(target, properties, name, value, error)) {
            return false;
        }
    }
    return true;
}
