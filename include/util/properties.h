/* Option values of the form a,name=value,switch. Errors do not name the option. */
#ifndef UTIL_PROPERTIES_H
#define UTIL_PROPERTIES_H

#include <glib.h>
#include <stdbool.h>

/* A property either has a parser, or is stored in the target struct at the offset `field`: as a
 * bool if it is a switch, else as a `const char *` that is never freed. */
typedef struct Property {
    const char *name;
    bool (*parse)(void *target, const char *value, GError **error);
    size_t field;
    bool is_switch; /* NAME=on|off; also NAME and noNAME */
} Property;

/* Parse `list` into `target`. The table of properties ends with {0}. As in QEMU, the first item may
 * leave out the name of the first property, and two commas stand for one within a value. A repeated
 * property is parsed each time. */
bool parse_properties(void *target, const Property *properties, const char *list, GError **error);

/* Return a copy of the list's first item. `*list` moves past the item and its comma, or becomes
 * NULL after the last item. */
char *properties_take_item(const char **list);

/* Accepts on|off, yes|no or true|false. `name` is for the error message. */
bool parse_switch(const char *name, const char *value, bool *result, GError **error);

/* Is the value "help" or "?"? */
bool asks_for_help(const char *value);

#endif
