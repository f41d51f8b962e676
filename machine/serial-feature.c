/* The serial feature: each -serial connects the board's next serial port to a character back
 * end. */
#include "machine/serial-feature.h"

#include <string.h>

#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "util/error.h"

typedef struct SerialFeature {
    Feature feature;
    GSList *descriptions; /* the arguments of -serial, in the order of the ports */
    Chardev **ports;      /* the back end of each port, or NULL */
} SerialFeature;

extern const FeatureType serial_feature;

static uint32_t port_count(const MachineConfig *config)
{
    return config->board->serial->count;
}

uint32_t serial_named_ports(const Machine *machine)
{
    const SerialFeature *self = (SerialFeature *)feature_find(machine->features, &serial_feature);

    return (uint32_t)((UINT64_C(1) << g_slist_length(self->descriptions)) - 1);
}

static bool parse_serial(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    SerialFeature *self = target;

    self->descriptions = g_slist_append(self->descriptions, (void *)value);
    return true;
}

static bool validate(const Feature *feature, const MachineConfig *config, GError **error)
{
    const char *surplus =
        g_slist_nth_data(((const SerialFeature *)feature)->descriptions, port_count(config));

    return !surplus || fail(error, "-serial %s: the board has only %u serial port%s", surplus,
                            port_count(config), port_count(config) == 1 ? "" : "s");
}

static char *port_label(uint32_t port)
{
    return g_strdup_printf("serial%u", port);
}

static void claim_port(const SerialFeature *self, uint32_t port)
{
    Machine *machine = self->feature.machine;
    const char *given = g_slist_nth_data(self->descriptions, port);
    bool is_default_console = port == 0 && !given;

    /* A recording may have input for any port, and input can only arrive through a back end. */
    const char *unconnected = machine->config->replay_mode == REPLAY_PLAYING ? "null" : NULL;
    const char *description = is_default_console                    ? "mon:stdio"
                              : given && strcmp(given, "none") != 0 ? given
                                                                    : unconnected;

    if (description) {
        g_autofree char *label = port_label(port);
        g_autofree char *origin = g_strconcat("-serial ", description, NULL);

        machine_claim_chardev(machine, (ChardevClaim){.kind = CLAIM_SERIAL_PORT,
                                                      .description = description,
                                                      .label = label,
                                                      .origin = origin,
                                                      .result = &self->ports[port],
                                                      .yields_stdio = is_default_console,
                                                      .description_if_stdio_taken = unconnected});
    }
}

static bool claim_ports(Feature *feature, GError **error G_GNUC_UNUSED)
{
    SerialFeature *self = (SerialFeature *)feature;
    uint32_t count = port_count(feature->machine->config);

    self->ports = g_new0(Chardev *, count);
    feature->machine->board_config.serial_ports = self->ports;
    for (uint32_t port = 0; port < count; port++) {
        claim_port(self, port);
    }
    return true;
}

/* A recording identifies each port's input by this name. */
static bool name_inputs(Feature *feature, GError **error G_GNUC_UNUSED)
{
    for (uint32_t port = 0; port < port_count(feature->machine->config); port++) {
        Chardev *chardev = ((SerialFeature *)feature)->ports[port];
        g_autofree char *label = port_label(port);

        if (chardev) {
            chardev_name_input(chardev, label);
        }
    }
    return true;
}

static void close_serial(Feature *feature)
{
    g_slist_free(((SerialFeature *)feature)->descriptions);
    g_free(((SerialFeature *)feature)->ports);
}

static const OptionSpec options[] = {
    {"-serial", NULL, "BACKEND", "plug the next UART into stdio, pty, file:PATH, tcp:...",
     .parse = parse_serial},
    {0},
};

const FeatureType serial_feature = {
    .instance_size = sizeof(SerialFeature),
    .options = options,
    .validate = validate,
    .phases = {[PHASE_CLAIM] = claim_ports, [PHASE_OPEN] = name_inputs},
    .close = close_serial,
};
