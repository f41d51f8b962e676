/* -chardev and -serial: what the board's serial ports are plugged into. */
#include <string.h>

#include "host/error.h"
#include "host/part.h"

typedef struct ChardevPart {
    Part part;
    GSList *definitions;
} ChardevPart;

typedef struct SerialPart {
    Part part;
    const char *descriptions[BOARD_MAX_SERIAL_PORTS];
    uint32_t count;
} SerialPart;

static bool parse_chardev(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    ChardevPart *self = target;

    if (strcmp(value, "help") == 0) {
        g_print("Available chardev backend types:\n  file\n  null\n  pty\n  socket\n  stdio\n");
        self->part.options->answered = true;
    }
    self->definitions = g_slist_append(self->definitions, g_strdup(value));
    return true;
}

static bool define_chardevs(Part *part, BoardConfig *config G_GNUC_UNUSED, GError **error)
{
    for (const GSList *next = ((ChardevPart *)part)->definitions; next; next = next->next) {
        if (!chardevs_define(part->machine->chardevs, next->data, error)) {
            g_prefix_error(error, "-chardev %s: ", (const char *)next->data);
            return false;
        }
    }
    return true;
}

static void forget_definitions(Part *part)
{
    g_slist_free_full(((ChardevPart *)part)->definitions, g_free);
}

static bool show_chardevs(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    chardevs_describe(call->machine->chardevs, call->output);
    return true;
}

const PartType chardev_part = {
    .instance_size = sizeof(ChardevPart),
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
    SerialPart *self = target;

    if (self->count == BOARD_MAX_SERIAL_PORTS) {
        return fail(error, "the board has only %d serial ports", BOARD_MAX_SERIAL_PORTS);
    }
    self->part.options->named_serial_ports |= 1u << self->count;
    self->descriptions[self->count++] = value;
    return true;
}

/* NULL for no cable. Any port may have input in a recording, which needs a cable to arrive by. */
static const char *describe_port(const SerialPart *self, uint32_t port)
{
    if (port < self->count && strcmp(self->descriptions[port], "none") != 0) {
        return self->descriptions[port];
    }
    return self->part.options->replay_mode == REPLAY_PLAYING ? "null" : NULL;
}

static bool plug_in_ports(Part *part, BoardConfig *config, GError **error)
{
    SerialPart *self = (SerialPart *)part;
    Chardevs *chardevs = part->machine->chardevs;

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

const PartType serial_part = {
    .instance_size = sizeof(SerialPart),
    .options =
        (const OptionSpec[]){
            {"-serial", NULL, "BACKEND", "plug the next UART into stdio, pty, file:PATH, tcp:...",
             .parse = parse_serial},
            {0},
        },
    .open = plug_in_ports,
};
