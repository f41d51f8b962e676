/* Option values of the form a,name=value,switch. Errors do not name the option. */
#ifndef UTIL_PROPERTIES_H
#define UTIL_PROPERTIES_H

#include <glib.h>
#include <stdbool.h>

/* A property either has a parser, or is stored in a field of the target: a bool if it is a switch,
 * else a `const char *` that stays valid for good. */
typedef struct Property {
    const char *name;
    bool (*parse)(void *target, const char *value, GError **error);
    size_t field;
    bool is_switch; /* NAME=on|off; also NAME and noNAME */
} Property;

/* The table ends with {0}. As in QEMU, the first item may leave out the name of the first property,
 * and two commas stand for one within a value. A repeated property is parsed each time. */
bool parse_properties(void *target, const Property *properties, const char *list, GError **error);

/* The first item. Moves `list` past it and its comma, or to NULL after the last. */
char *properties_take_item(const char **list);

/* on|off, yes|no or true|false. */
bool parse_switch(const char *name, const char *value, bool *result, GError **error);

bool asks_for_help(const char *value);

#endif
