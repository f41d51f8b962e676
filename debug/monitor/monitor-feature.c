/* -monitor, -qmp and -mon: where the monitor and QMP are served. */
#include <string.h>

#include "debug/qmp/qmp.h"
#include "machine/feature.h"
#include "monitor.h"
#include "util/error.h"
#include "util/properties.h"

typedef struct Wish {
    const char *option;
    const char *description; /* of the back end */
    bool speaks_qmp;
    bool pretty;
} Wish;

typedef struct MonitorFeature {
    Feature feature;
    GSList *wishes;
    bool was_placed; /* by the user, if only with "none" */
    bool is_unwanted;
    GSList *sessions;
} MonitorFeature;

static bool add_wish(MonitorFeature *self, Wish wish)
{
    self->was_placed = true;
    if (strcmp(wish.description, "none") != 0) {
        self->wishes = g_slist_append(self->wishes, g_memdup2(&wish, sizeof wish));
    } else if (!wish.speaks_qmp) {
        self->is_unwanted = true;
    }
    return true;
}

static bool parse_monitor(void *self, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_wish(self, (Wish){"-monitor", value, .speaks_qmp = false});
}

static bool parse_qmp(void *self, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_wish(self, (Wish){"-qmp", value, .speaks_qmp = true});
}

static bool parse_chardev(void *wish, const char *value, GError **error G_GNUC_UNUSED)
{
    g_autofree char *description = g_strconcat("chardev:", value, NULL);

    ((Wish *)wish)->description = g_intern_string(description);
    return true;
}

static bool parse_mode(void *target, const char *value, GError **error)
{
    Wish *wish = target;

    wish->speaks_qmp = strcmp(value, "control") == 0;
    return wish->speaks_qmp || strcmp(value, "readline") == 0 ||
           fail(error, "mode must be readline for the monitor, or control for QMP");
}

static bool parse_mon(void *self, const char *value, GError **error)
{
    static const Property properties[] = {
        {"chardev", .parse = parse_chardev},
        {"mode", .parse = parse_mode},
        {"pretty", .field = offsetof(Wish, pretty), .is_switch = true},
        {0},
    };
    Wish wish = {.option = "-mon"};

    if (!parse_properties(&wish, properties, value, error)) {
        return false;
    }
    return wish.description ? add_wish(self, wish) : fail(error, "name a -chardev with chardev=ID");
}

static void serve_monitor(MonitorFeature *self, Chardev *chardev)
{
    self->sessions =
        g_slist_prepend(self->sessions, monitor_session_new(self->feature.machine, chardev));
}

static bool grant_wishes(Feature *feature, BoardConfig *config G_GNUC_UNUSED, GError **error)
{
    MonitorFeature *self = (MonitorFeature *)feature;

    for (const GSList *next = self->wishes; next; next = next->next) {
        const Wish *wish = next->data;
        Chardev *chardev = chardevs_open(feature->machine->chardevs, wish->description,
                                         wish->speaks_qmp ? "qmp" : "monitor", error);

        if (!chardev) {
            g_prefix_error(error, "%s %s: ", wish->option, wish->description);
            return false;
        }
        if (wish->speaks_qmp) {
            qmp_serve(feature_find(feature->options, &qmp_feature), chardev, wish->pretty);
        } else {
            serve_monitor(self, chardev);
        }
    }
    return true;
}

/* As in QEMU, -nographic gives the terminal to the monitor if the serial port has gone elsewhere.
 */
static bool serve_by_default(Feature *feature, GError **error)
{
    MonitorFeature *self = (MonitorFeature *)feature;
    Chardevs *chardevs = feature->machine->chardevs;
    Chardev *chardev = NULL;

    while (!self->is_unwanted && (chardev = chardevs_open_monitor_port(chardevs))) {
        serve_monitor(self, chardev);
        self->was_placed = true;
    }
    if (feature->options->no_graphic && !self->was_placed && !chardevs_stdio_is_taken(chardevs)) {
        serve_monitor(self, chardevs_open(chardevs, "stdio", "monitor", error));
    }
    return true;
}

static void free_session(void *session)
{
    monitor_session_free(session);
}

static void close_monitor(Feature *feature)
{
    MonitorFeature *self = (MonitorFeature *)feature;

    g_slist_free_full(self->sessions, free_session);
    g_slist_free_full(self->wishes, g_free);
}

static const OptionSpec options[] = {
    {"-monitor", NULL, "BACKEND", "serve the monitor there, as for -serial",
     .parse = parse_monitor},
    {"-qmp", NULL, "BACKEND", "serve QMP there", .parse = parse_qmp},
    {"-mon", NULL, "[chardev=]ID[,mode=readline|control][,pretty=on|off]",
     "serve the monitor or QMP on a -chardev", .parse = parse_mon},
    {0},
};

const FeatureType monitor_feature = {
    .instance_size = sizeof(MonitorFeature),
    .options = options,
    .open = grant_wishes,
    .attach = serve_by_default,
    .close = close_monitor,
};
