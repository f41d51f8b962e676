/* -s and -gdb: a GDB stub on a character back end, with a fresh conversation for each peer. */
#include "debug/gdb/stub.h"
#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "state/replay/replay.h"

typedef struct GdbFeature {
    Feature feature;
    const char *description; /* NULL without a stub */
    Chardev *chardev;
    GdbStub *stub; /* NULL until a peer has spoken */
} GdbFeature;

static bool parse_shorthand(void *target, G_GNUC_UNUSED const char *value,
                            G_GNUC_UNUSED GError **error)
{
    ((GdbFeature *)target)->description = "tcp::1234";
    return true;
}

static void send_to_peer(void *opaque, const char *data, size_t length)
{
    chardev_send(((GdbFeature *)opaque)->chardev, data, length);
}

static void receive(void *opaque, const uint8_t *data, size_t length)
{
    GdbFeature *self = opaque;

    if (!self->stub) {
        self->stub = gdb_stub_new(self->feature.machine, send_to_peer, self);
    }
    gdb_stub_receive(self->stub, data, length);
}

static void end_conversation(Feature *feature)
{
    g_clear_pointer(&((GdbFeature *)feature)->stub, gdb_stub_free);
}

static void peer_changed(void *opaque, G_GNUC_UNUSED bool connected)
{
    end_conversation(opaque);
}

/* As in QEMU, a socket is a server, and the guest starts without waiting for a client. */
static bool claim_chardev(Feature *feature, G_GNUC_UNUSED GError **error)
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

static bool open_gdb(Feature *feature, G_GNUC_UNUSED GError **error)
{
    static const CharTool tool = {.receive = receive, .connected = peer_changed};
    GdbFeature *self = (GdbFeature *)feature;

    if (self->chardev) {
        chardev_attach_tool(self->chardev, &tool, self);
    }
    return true;
}

static bool attach_gdb(Feature *feature, G_GNUC_UNUSED GError **error)
{
    replay_expect_debugger(feature->machine, ((GdbFeature *)feature)->chardev != NULL);
    return true;
}

static void notify_gdb(Feature *feature, MachineEvent event)
{
    GdbFeature *self = (GdbFeature *)feature;

    if (self->stub) {
        gdb_stub_notify(self->stub, event);
    }
}

static bool has_debugger(const Feature *feature)
{
    const GdbFeature *self = (const GdbFeature *)feature;

    return self->stub && gdb_stub_is_attached(self->stub);
}

static const OptionSpec options[] = {
    {"-gdb", NULL, "BACKEND", "wait for GDB on tcp:[HOST]:PORT, unix:PATH, stdio...",
     .field = offsetof(GdbFeature, description)},
    {"-s", NULL, NULL, "the same as -gdb tcp::1234", .parse = parse_shorthand},
    {0},
};

const FeatureType gdb_feature = {
    .instance_size = sizeof(GdbFeature),
    .options = options,
    .phases = {[PHASE_CLAIM] = claim_chardev, [PHASE_OPEN] = open_gdb, [PHASE_ATTACH] = attach_gdb},
    .notify = notify_gdb,
    .keeps_open = has_debugger,
    .detach = end_conversation,
};
