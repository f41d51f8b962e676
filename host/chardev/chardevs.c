/* The set of open character back ends. */
#include "host/chardev/chardevs.h"

#include <string.h>

#include "backends.h"
#include "util/error.h"
#include "util/spelling.h"

static const struct {
    const char *name;
    CharOpener *open;
} backends[] = {
    {"stdio", console_open}, {"null", null_open},     {"file", file_open},
    {"pty", pty_open},       {"socket", socket_open},
};

typedef struct Entry {
    const char *id;
    GString *place;
    Chardev *chardev;
    Mux *mux;
    bool is_taken;
} Entry;

struct Chardevs {
    CharContext context;
    GPtrArray *entries;
    GPtrArray *all;         /* every Chardev, the ports of multiplexers included */
    GQueue wanting_monitor; /* of Entry */
    bool stdio_is_taken;
};

static void free_entry(void *opaque)
{
    Entry *entry = opaque;

    g_clear_pointer(&entry->mux, mux_free);
    g_string_free(entry->place, true);
    g_free(entry);
}

static void free_chardev(void *chardev)
{
    chardev_free(chardev);
}

Chardevs *chardevs_new(MainLoop *loop, Clocks *clocks, InputGate *gate)
{
    Chardevs *chardevs = g_new0(Chardevs, 1);

    chardevs->context = (CharContext){.loop = loop, .clocks = clocks, .gate = gate};
    chardevs->entries = g_ptr_array_new_with_free_func(free_entry);
    chardevs->all = g_ptr_array_new_with_free_func(free_chardev);
    return chardevs;
}

void chardevs_free(Chardevs *chardevs)
{
    g_ptr_array_unref(chardevs->all);
    g_ptr_array_unref(chardevs->entries);
    g_queue_clear(&chardevs->wanting_monitor);
    g_free(chardevs);
}

static Entry *find_entry(const Chardevs *chardevs, Spelling *id)
{
    for (uint32_t i = 0; i < chardevs->entries->len; i++) {
        Entry *entry = g_ptr_array_index(chardevs->entries, i);

        if (spelling_offer(id, entry->id)) {
            return entry;
        }
    }
    return NULL;
}

static Chardev *open_backend(Chardevs *chardevs, const CharSettings *settings, GString *place,
                             GError **error)
{
    Spelling spelling = {.typed = settings->backend};

    if (strcmp(settings->backend, "stdio") == 0) {
        if (chardevs->stdio_is_taken) {
            fail(error, "stdio is in use already; -serial mon:stdio shares it with the monitor");
            return NULL;
        }
        chardevs->stdio_is_taken = true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(backends); i++) {
        if (spelling_offer(&spelling, backends[i].name)) {
            return backends[i].open(&chardevs->context, settings, place, error);
        }
    }
    spelling_fail(&spelling, "back end", "choose stdio, null, file, pty or socket", error);
    return NULL;
}

static Entry *add_entry(Chardevs *chardevs, const CharSettings *settings, GError **error)
{
    Entry *entry = g_new0(Entry, 1);

    entry->id = g_intern_string(settings->id);
    entry->place = g_string_new(NULL);
    entry->chardev = open_backend(chardevs, settings, entry->place, error);
    if (!entry->chardev) {
        free_entry(entry);
        return NULL;
    }
    entry->mux = settings->mux ? mux_new(&chardevs->context, entry->chardev) : NULL;
    g_ptr_array_add(chardevs->entries, entry);
    g_ptr_array_add(chardevs->all, entry->chardev);
    return entry;
}

bool chardevs_define(Chardevs *chardevs, const char *properties, GError **error)
{
    CharSettings settings;

    if (!char_settings_parse(&settings, properties, error)) {
        return false;
    }
    if (find_entry(chardevs, &(Spelling){.typed = settings.id})) {
        return fail(error, "another -chardev has the id '%s'", settings.id);
    }
    return add_entry(chardevs, &settings, error) != NULL;
}

static Chardev *take(Chardevs *chardevs, Entry *entry, GError **error)
{
    if (entry->mux) {
        Chardev *port = mux_add_port(entry->mux);

        g_ptr_array_add(chardevs->all, port);
        return port;
    }
    if (entry->is_taken) {
        fail(error, "'%s' is in use already; add mux=on to its -chardev to share it", entry->id);
        return NULL;
    }
    entry->is_taken = true;
    return entry->chardev;
}

static Chardev *take_by_id(Chardevs *chardevs, const char *id, GError **error)
{
    Spelling spelling = {.typed = id};
    Entry *entry = find_entry(chardevs, &spelling);

    if (!entry) {
        spelling_fail(&spelling, "chardev", "define it with -chardev", error);
        return NULL;
    }
    return take(chardevs, entry, error);
}

Chardev *chardevs_open(Chardevs *chardevs, const char *description, const char *label,
                       GError **error)
{
    CharSettings settings;

    if (g_str_has_prefix(description, "chardev:")) {
        return take_by_id(chardevs, description + strlen("chardev:"), error);
    }
    if (!char_settings_parse_short(&settings, description, error)) {
        return NULL;
    }
    settings.id = settings.id ? settings.id : label;
    Entry *entry = add_entry(chardevs, &settings, error);
    Chardev *chardev = entry ? take(chardevs, entry, error) : NULL;

    if (chardev && settings.has_monitor && entry->mux) {
        g_queue_push_tail(&chardevs->wanting_monitor, entry);
    }
    return chardev;
}

Chardev *chardevs_open_monitor_port(Chardevs *chardevs)
{
    Entry *entry = g_queue_pop_head(&chardevs->wanting_monitor);

    return entry ? take(chardevs, entry, NULL) : NULL;
}

bool chardevs_stdio_is_taken(const Chardevs *chardevs)
{
    return chardevs->stdio_is_taken;
}

void chardevs_describe(const Chardevs *chardevs, GString *text)
{
    for (uint32_t i = 0; i < chardevs->entries->len; i++) {
        const Entry *entry = g_ptr_array_index(chardevs->entries, i);

        g_string_append_printf(text, "%s: filename=%s\n", entry->id, entry->place->str);
    }
}

void chardevs_start(Chardevs *chardevs)
{
    for (uint32_t i = 0; i < chardevs->all->len; i++) {
        chardev_start(g_ptr_array_index(chardevs->all, i));
    }
}

static bool any_chardev(const Chardevs *chardevs, bool (*test)(const Chardev *chardev))
{
    for (uint32_t i = 0; i < chardevs->all->len; i++) {
        if (test(g_ptr_array_index(chardevs->all, i))) {
            return true;
        }
    }
    return false;
}

bool chardevs_await_peer(const Chardevs *chardevs)
{
    return any_chardev(chardevs, chardev_awaits_peer);
}

void chardevs_hide_congestion(Chardevs *chardevs, void (*changed)(void *opaque), void *opaque)
{
    for (uint32_t i = 0; i < chardevs->all->len; i++) {
        chardev_hide_congestion(g_ptr_array_index(chardevs->all, i), changed, opaque);
    }
}

static bool is_congested(const Chardev *chardev)
{
    return !chardev_tool(chardev) && chardev_backlog(chardev) > 0;
}

bool chardevs_are_congested(const Chardevs *chardevs)
{
    return any_chardev(chardevs, is_congested);
}

static bool holds_output(const Chardev *chardev)
{
    return !chardev_is_drained(chardev);
}

static bool holds_guest_output(const Chardev *chardev)
{
    return !chardev_tool(chardev) && holds_output(chardev);
}

static bool guest_output_has_left(const void *chardevs)
{
    return !any_chardev(chardevs, holds_guest_output);
}

static bool all_output_has_left(const void *chardevs)
{
    return !any_chardev(chardevs, holds_output);
}

void chardevs_drain(Chardevs *chardevs)
{
    main_loop_finish(chardevs->context.loop, guest_output_has_left, chardevs);
    main_loop_start_grace_period(chardevs->context.loop);
    main_loop_finish(chardevs->context.loop, all_output_has_left, chardevs);
}
