/* The monitor feature: -monitor, -qmp and -mon choose the back ends on which the monitor and QMP
 * are served. */
#include "debug/monitor/monitor-feature.h"

#include <string.h>

#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "monitor.h"
#include "util/error.h"
#include "util/properties.h"

/* One -monitor, -qmp or -mon option. */
typedef struct Endpoint {
    const char *option;
    const char *description; /* of the back end */
    bool speaks_qmp;
    bool pretty;
    Chardev *chardev; /* set when the claim is granted */
} Endpoint;

typedef struct MonitorFeature {
    Feature feature;
    GSList *endpoints;
    bool has_back_end; /* the user has chosen one, even if only "none" */
    bool is_disabled;  /* by -monitor none */
    GSList *sessions;
} MonitorFeature;

extern const FeatureType monitor_feature;

static bool add_endpoint(MonitorFeature *self, Endpoint endpoint)
{
    self->has_back_end = true;
    if (strcmp(endpoint.description, "none") != 0) {
        self->endpoints = g_slist_append(self->endpoints, g_memdup2(&endpoint, sizeof endpoint));
    } else if (!endpoint.speaks_qmp) {
        self->is_disabled = true;
    }
    return true;
}

static bool parse_monitor(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_endpoint(target, (Endpoint){"-monitor", value, .speaks_qmp = false});
}

static bool parse_qmp(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_endpoint(target, (Endpoint){"-qmp", value, .speaks_qmp = true});
}

static bool parse_chardev(void *endpoint, const char *value, GError **error G_GNUC_UNUSED)
{
    g_autofree char *description = g_strconcat("chardev:", value, NULL);

    ((Endpoint *)endpoint)->description = g_intern_string(description);
    return true;
}

static bool parse_mode(void *target, const char *value, GError **error)
{
    Endpoint *endpoint = target;

    endpoint->speaks_qmp = strcmp(value, "control") == 0;
    return endpoint->speaks_qmp || strcmp(value, "readline") == 0 ||
           fail(error, "mode must be readline for the monitor, or control for QMP");
}

static bool parse_mon(void *target, const char *value, GError **error)
{
    static const Property properties[] = {
        {"chardev", .parse = parse_chardev},
        {"mode", .parse = parse_mode},
        {"pretty", .field = offsetof(Endpoint, pretty), .is_switch = true},
        {0},
    };
    Endpoint endpoint = {.option = "-mon"};

    if (!parse_properties(&endpoint, properties, value, error)) {
        return false;
    }
    return endpoint.description ? add_endpoint(target, endpoint)
                                : fail(error, "name a -chardev with chardev=ID");
}

static void serve_monitor(MonitorFeature *self, Chardev *chardev)
{
    self->sessions =
        g_slist_prepend(self->sessions, monitor_session_new(self->feature.machine, chardev));
}

static bool claim_chardevs(Feature *feature, GError **error G_GNUC_UNUSED)
{
    for (const GSList *next = ((MonitorFeature *)feature)->endpoints; next; next = next->next) {
        Endpoint *endpoint = next->data;
        g_autofree char *origin = g_strjoin(" ", endpoint->option, endpoint->description, NULL);

        machine_claim_chardev(feature->machine,
                              (ChardevClaim){.kind = CLAIM_MONITOR,
                                             .description = endpoint->description,
                                             .label = endpoint->speaks_qmp ? "qmp" : "monitor",
                                             .origin = origin,
                                             .result = &endpoint->chardev});
    }
    return true;
}

static bool serve_endpoints(Feature *feature, GError **error G_GNUC_UNUSED)
{
    MonitorFeature *self = (MonitorFeature *)feature;

    for (const GSList *next = self->endpoints; next; next = next->next) {
        const Endpoint *endpoint = next->data;

        if (!endpoint->speaks_qmp) {
            serve_monitor(self, endpoint->chardev);
        }
    }
    return true;
}

void monitor_visit_qmp_endpoints(const Machine *machine, QmpEndpointVisitor *visit, void *opaque)
{
    const MonitorFeature *self =
        (const MonitorFeature *)feature_find(machine->features, &monitor_feature);

    for (const GSList *next = self->endpoints; next; next = next->next) {
        const Endpoint *endpoint = next->data;

        if (endpoint->speaks_qmp) {
            visit(opaque, endpoint->chardev, endpoint->pretty);
        }
    }
}

/* Serves the monitors that need no option of their own. Each "mon:" back end gets one, which Ctrl-A
 * c switches to. And as in QEMU, -nographic gives the terminal to the monitor if nothing else uses
 * it. */
static bool serve_default_monitors(Feature *feature, GError **error)
{
    MonitorFeature *self = (MonitorFeature *)feature;
    Chardevs *chardevs = feature->machine->chardevs;
    Chardev *chardev = NULL;

    while (!self->is_disabled && (chardev = chardevs_open_monitor_port(chardevs))) {
        serve_monitor(self, chardev);
        self->has_back_end = true;
    }
    if (feature->options->no_graphic && !self->has_back_end && !chardevs_stdio_is_taken(chardevs)) {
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
    g_slist_free_full(self->endpoints, g_free);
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
    .phases = {[PHASE_CLAIM] = claim_chardevs,
               [PHASE_OPEN] = serve_endpoints,
               [PHASE_ATTACH] = serve_default_monitors},
    .close = close_monitor,
};
