/* -chardev and -serial: what the board's serial ports are plugged into. */
#include <string.h>

#include "machine/feature.h"
#include "util/error.h"

typedef struct ChardevFeature {
    Feature feature;
    GSList *definitions;
} ChardevFeature;

typedef struct SerialFeature {
    Feature feature;
    const char *descriptions[BOARD_MAX_SERIAL_PORTS];
    uint32_t count;
} SerialFeature;

static bool parse_chardev(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    ChardevFeature *self = target;

    if (strcmp(value, "help") == 0) {
        g_print("Available chardev backend types:\n  file\n  null\n  pty\n  socket\n  stdio\n");
        self->feature.options->answered = true;
    }
    self->definitions = g_slist_append(self->definitions, g_strdup(value));
    return true;
}

static bool define_chardevs(Feature *feature, BoardConfig *config G_GNUC_UNUSED, GError **error)
{
    for (const GSList *next = ((ChardevFeature *)feature)->definitions; next; next = next->next) {
        if (!chardevs_define(feature->machine->chardevs, next->data, error)) {
            g_prefix_error(error, "-chardev %s: ", (const char *)next->data);
            return false;
        }
    }
    return true;
}

static void forget_definitions(Feature *feature)
{
    g_slist_free_full(((ChardevFeature *)feature)->definitions, g_free);
}

static bool show_chardevs(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    chardevs_describe(call->machine->chardevs, call->output);
    return true;
}

const FeatureType chardev_feature = {
    .instance_size = sizeof(ChardevFeature),
    .options =
        (const OptionSpec[]){
            {"-chardev", NULL, "BACKEND,id=ID[,PROPERTY=VALUE...]",
             "define a back end for chardev:ID; 'help' lists them", .parse = parse_chardev},
            {0},
        },
    .monitor_commands =
        (const MonitorCommand[]){
            {"info chardev", NULL, "the character back ends", show_chardevs},
            {0},
        },
    .open = define_chardevs,
    .close = forget_definitions,
};

static bool parse_serial(void *target, const char *value, GError **error)
{
    SerialFeature *self = target;

    if (self->count == BOARD_MAX_SERIAL_PORTS) {
        return fail(error, "the board has only %d serial ports", BOARD_MAX_SERIAL_PORTS);
    }
    self->feature.options->named_serial_ports |= 1u << self->count;
    self->descriptions[self->count++] = value;
    return true;
}

/* NULL for no cable. Any port may have input in a recording, which needs a cable to arrive by. */
static const char *describe_port(const SerialFeature *self, uint32_t port)
{
    if (port < self->count && strcmp(self->descriptions[port], "none") != 0) {
        return self->descriptions[port];
    }
    return self->feature.options->replay_mode == REPLAY_PLAYING ? "null" : NULL;
}

static bool plug_in_ports(Feature *feature, BoardConfig *config, GError **error)
{
    SerialFeature *self = (SerialFeature *)feature;
    Chardevs *chardevs = feature->machine->chardevs;

    if (self->count == 0 && !chardevs_stdio_is_taken(chardevs)) {
        self->descriptions[self->count++] = "mon:stdio";
    }
    for (uint32_t i = 0; i < BOARD_MAX_SERIAL_PORTS; i++) {
        g_autofree char *label = g_strdup_printf("serial%u", i);
        const char *description = describe_port(self, i);

        if (!description) {
            continue;
        }
        config->serial[i] = chardevs_open(chardevs, description, label, error);
        if (!config->serial[i]) {
            g_prefix_error(error, "-serial %s: ", description);
            return false;
        }
        chardev_name_input(config->serial[i], label);
    }
    return true;
}

const FeatureType serial_feature = {
    .instance_size = sizeof(SerialFeature),
    .options =
        (const OptionSpec[]){
            {"-serial", NULL, "BACKEND", "plug the next UART into stdio, pty, file:PATH, tcp:...",
             .parse = parse_serial},
            {0},
        },
    .open = plug_in_ports,
};
