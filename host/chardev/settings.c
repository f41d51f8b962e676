/* The two ways to describe a character back end: -chardev's properties, and the short forms. */
#include <string.h>

#include "backends.h"
#include "util/error.h"
#include "util/properties.h"
#include "util/spelling.h"

#define MAX_RECONNECT_S 86400

static const CharSettings defaults = {.wait = true, .signal = true};

static bool parse_reconnect(void *target, const char *value, GError **error)
{
    guint64 seconds = 0;

    if (!g_ascii_string_to_unsigned(value, 10, 0, MAX_RECONNECT_S, &seconds, NULL)) {
        return fail(error, "reconnect must be a number of seconds up to %d", MAX_RECONNECT_S);
    }
    ((CharSettings *)target)->reconnect_s = (uint32_t)seconds;
    return true;
}

static const Property properties[] = {
    {"backend", .field = offsetof(CharSettings, backend)},
    {"id", .field = offsetof(CharSettings, id)},
    {"mux", .field = offsetof(CharSettings, mux), .is_switch = true},
    {"path", .field = offsetof(CharSettings, path)},
    {"host", .field = offsetof(CharSettings, host)},
    {"port", .field = offsetof(CharSettings, port)},
    {"server", .field = offsetof(CharSettings, server), .is_switch = true},
    {"wait", .field = offsetof(CharSettings, wait), .is_switch = true},
    {"telnet", .field = offsetof(CharSettings, telnet), .is_switch = true},
    {"nodelay", .field = offsetof(CharSettings, nodelay), .is_switch = true},
    {"ipv4", .field = offsetof(CharSettings, ipv4), .is_switch = true},
    {"ipv6", .field = offsetof(CharSettings, ipv6), .is_switch = true},
    {"reconnect", .parse = parse_reconnect},
    {"append", .field = offsetof(CharSettings, append), .is_switch = true},
    {"signal", .field = offsetof(CharSettings, signal), .is_switch = true},
    {0},
};

bool char_settings_parse(CharSettings *settings, const char *list, GError **error)
{
    *settings = defaults;
    if (!parse_properties(settings, properties, list, error)) {
        return false;
    }
    return (settings->backend && settings->id) ||
           fail(error, "name a back end and an id, as in socket,id=NAME,path=PATH");
}

/* [HOST]:PORT, with an IPv6 address in brackets. */
static bool parse_tcp_address(CharSettings *settings, char *address, GError **error)
{
    char *colon = strrchr(address, ':');

    if (!colon) {
        return fail(error, "write the address as HOST:PORT, or as :PORT for loopback");
    }
    *colon = '\0';
    if (address[0] == '[' && colon[-1] == ']') {
        colon[-1] = '\0';
        address++;
    }
    settings->host = g_intern_string(address);
    settings->port = g_intern_string(colon + 1);
    return true;
}

/* ADDRESS[,PROPERTY...] */
static bool parse_socket(CharSettings *settings, bool is_unix, const char *text, GError **error)
{
    g_autofree char *address = properties_take_item(&text);
    g_autofree char *list = g_strjoin(",", "socket", text, NULL); /* `text` may now be NULL */

    if (is_unix) {
        settings->path = g_intern_string(address);
    } else if (!parse_tcp_address(settings, address, error)) {
        return false;
    }
    return parse_properties(settings, properties, list, error);
}

bool char_settings_parse_short(CharSettings *settings, const char *description, GError **error)
{
    *settings = defaults;
    if (g_str_has_prefix(description, "mon:")) {
        settings->mux = settings->has_monitor = true;
        settings->signal = false;
        description += strlen("mon:");
    }
    size_t length = strcspn(description, ":,");
    const char *rest = description + length + (description[length] == ':');
    g_autofree char *kind = g_strndup(description, length);
    Spelling spelling = {.typed = kind};

    if (spelling_offer(&spelling, "stdio") || spelling_offer(&spelling, "null") ||
        spelling_offer(&spelling, "pty")) {
        return description[length] == ':'
                   ? fail(error, "%s takes no address", kind)
                   : parse_properties(settings, properties, description, error);
    }
    if (spelling_offer(&spelling, "file")) { /* it has no properties, so commas are plain */
        settings->backend = "file";
        settings->path = g_intern_string(rest);
        return true;
    }
    settings->telnet = spelling_offer(&spelling, "telnet");
    if (settings->telnet || spelling_offer(&spelling, "tcp") || spelling_offer(&spelling, "unix")) {
        return parse_socket(settings, strcmp(kind, "unix") == 0, rest, error);
    }
    return spelling_fail(&spelling, "back end",
                         "choose stdio, mon:stdio, null, none, pty, file:PATH, tcp:HOST:PORT, "
                         "telnet:HOST:PORT, unix:PATH or chardev:ID",
                         error);
}
