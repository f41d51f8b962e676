/* The GDB feature: -gdb and -s put a GDB stub on a character back end. Each client that connects
 * gets a new stub. */
#include "debug/gdb/stub.h"
#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "state/replay/replay.h"

typedef struct GdbFeature {
    Feature feature;
    const char *description; /* of the back end; NULL without -gdb or -s */
    Chardev *chardev;
    GdbStub *stub; /* NULL until a client has sent something */
} GdbFeature;

static bool parse_default_port(void *target, const char *value G_GNUC_UNUSED,
                               GError **error G_GNUC_UNUSED)
{
    ((GdbFeature *)target)->description = "tcp::1234";
    return true;
}

static void send_to_client(void *opaque, const char *data, size_t length)
{
    chardev_send(((GdbFeature *)opaque)->chardev, data, length);
}

static void receive(void *opaque, const uint8_t *data, size_t length)
{
    GdbFeature *self = opaque;

    if (!self->stub) {
        self->stub = gdb_stub_new(self->feature.machine, send_to_client, self);
    }
    gdb_stub_receive(self->stub, data, length);
}

static void connection_changed(void *opaque, bool connected G_GNUC_UNUSED)
{
    g_clear_pointer(&((GdbFeature *)opaque)->stub, gdb_stub_free);
}

/* As in QEMU, a socket is a server, and the guest starts without waiting for a client. */
static bool claim_chardev(Feature *feature, GError **error G_GNUC_UNUSED)
{
    GdbFeature *self = (GdbFeature *)feature;
    const char *given = self->description;

    if (!given || g_str_equal(given, "none")) {
        return true;
    }
    bool is_socket = g_str_has_prefix(given, "tcp:") || g_str_has_prefix(given, "unix:");
    g_autofree char *description = g_strconcat(given, is_socket ? ",server=on,wait=off" : "", NULL);
    g_autofree char *origin = g_strconcat("-gdb ", given, NULL);

    machine_claim_chardev(feature->machine, (ChardevClaim){.kind = CLAIM_DEBUGGER,
                                                           .description = description,
                                                           .label = "gdb",
                                                           .origin = origin,
                                                           .result = &self->chardev});
    return true;
}

static bool serve_chardev(Feature *feature, GError **error G_GNUC_UNUSED)
{
    static const CharTool tool = {.receive = receive, .connected = connection_changed};
    GdbFeature *self = (GdbFeature *)feature;

    if (self->chardev) {
        chardev_attach_tool(self->chardev, &tool, self);
    }
    return true;
}

/* Tells a replay that a debugger may attach. It then takes the checkpoints that reverse execution
 * needs from the start, and does not exit at the end of the recording. */
static bool announce_debugger(Feature *feature, GError **error G_GNUC_UNUSED)
{
    replay_expect_debugger(feature->machine, ((GdbFeature *)feature)->chardev != NULL);
    return true;
}

static void notify(Feature *feature, MachineEvent event)
{
    GdbFeature *self = (GdbFeature *)feature;

    if (self->stub) {
        gdb_stub_notify(self->stub, event);
    }
}

static bool keeps_open(const Feature *feature)
{
    const GdbFeature *self = (const GdbFeature *)feature;

    return self->stub && gdb_stub_is_attached(self->stub);
}

static void detach(Feature *feature)
{
    g_clear_pointer(&((GdbFeature *)feature)->stub, gdb_stub_free);
}

static const OptionSpec options[] = {
    {"-gdb", NULL, "BACKEND", "wait for GDB on tcp:[HOST]:PORT, unix:PATH, stdio...",
     .field = offsetof(GdbFeature, description)},
    {"-s", NULL, NULL, "the same as -gdb tcp::1234", .parse = parse_default_port},
    {0},
};

const FeatureType gdb_feature = {
    .instance_size = sizeof(GdbFeature),
    .options = options,
    .phases = {[PHASE_CLAIM] = claim_chardev,
               [PHASE_OPEN] = serve_chardev,
               [PHASE_ATTACH] = announce_debugger},
    .notify = notify,
    .keeps_open = keeps_open,
    .detach = detach,
};
