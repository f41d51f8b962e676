/* The network feature: -nic connects the board's first network card (NIC) to a user-mode network or
 * to a TAP interface (a virtual Ethernet port of the host), and -object filter-dump writes its
 * frames to a file. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "host/net/tap.h"
#include "host/net/user.h"
#include "machine/feature.h"
#include "util/error.h"
#include "util/properties.h"

/* A capture length that cuts no frame short. */
#define WHOLE_FRAMES 65536

#define NO_CARD_MESSAGE "the board has no network card"

typedef struct NetworkFeature {
    Feature feature;
    const char *argument; /* of -nic, or NULL */
    NicSettings settings;
    Netdev **nics; /* for the BoardConfig; only the first card is connected */
    Netdev *cable; /* from that card; NULL if the board has none */
    UserNet *user; /* at most one of `user` and `tap` is at the cable's other end */
    Tap *tap;
    Pcap *dump;
} NetworkFeature;

/* The card's name in commands. As in QEMU, this is its model followed by ".0". */
static const char *card_name(const Machine *machine)
{
    g_autofree char *name = g_strconcat(machine->config->board->nics[0].model, ".0", NULL);

    return g_intern_string(name);
}

static bool parse_nic(void *target, const char *value, GError **error)
{
    NetworkFeature *self = target;

    if (asks_for_help(value)) {
        printf("Available network types:\nnone\nuser\ntap\n");
        self->feature.has_answered = true;
        return true;
    }
    self->argument = value;
    return nic_settings_parse(&self->settings, value, error);
}

static bool parse_object(void *target, const char *value, GError **error)
{
    return nic_settings_parse_dump(&((NetworkFeature *)target)->settings, value, error);
}

static bool validate(const Feature *feature, const MachineConfig *config, GError **error)
{
    const NetworkFeature *self = (const NetworkFeature *)feature;
    const NicSettings *settings = &self->settings;

    if (config->board->nic_count == 0) {
        return (settings->kind == NIC_NONE && !settings->dump_path) ||
               fail(error, NO_CARD_MESSAGE "; leave out -nic and -object");
    }
    if (!nic_settings_check_model(settings, config->board->nics[0].model, error)) {
        g_prefix_error(error, "-nic %s: ", self->argument);
        return false;
    }
    return true;
}

static bool open_peer(NetworkFeature *self, GError **error)
{
    const NicSettings *settings = &self->settings;

    switch (settings->kind) {
    case NIC_USER:
        self->user =
            user_net_new(&settings->user, self->cable, self->feature.machine->clocks, error);
        return self->user;
    case NIC_TAP:
        self->tap = tap_new(settings->tap_name, settings->tap_fd, self->cable, error);
        return self->tap;
    default:
        return true;
    }
}

/* The cable exists even without -nic. In a replay nothing is at its other end, and the recorded
 * frames arrive through it. */
static bool open_network(Feature *feature, GError **error)
{
    static const uint8_t default_address[MAC_ADDRESS_SIZE] = {0x52, 0x54, 0x00, 0x12, 0x34, 0x56};
    static const uint8_t no_address[MAC_ADDRESS_SIZE] = {0};
    NetworkFeature *self = (NetworkFeature *)feature;
    const NicSettings *settings = &self->settings;
    bool has_address = memcmp(settings->mac_address, no_address, MAC_ADDRESS_SIZE) != 0;

    if (feature->machine->config->board->nic_count == 0) {
        return true;
    }
    if (settings->dump_nic_id && g_strcmp0(settings->dump_nic_id, settings->id) != 0) {
        return fail(error, "-object: no network is named '%s'; add id=%s to -nic",
                    settings->dump_nic_id, settings->dump_nic_id);
    }
    self->cable =
        netdev_new(feature->machine->gate, has_address ? settings->mac_address : default_address);
    self->nics = g_new0(Netdev *, feature->machine->config->board->nic_count);
    self->nics[0] = self->cable;
    feature->machine->board_config.nics = self->nics;
    if (feature->machine->config->replay_mode != REPLAY_PLAYING && !open_peer(self, error)) {
        g_prefix_error(error, "-nic: ");
        return false;
    }
    return true;
}

static bool start_link_and_capture(Feature *feature, GError **error)
{
    NetworkFeature *self = (NetworkFeature *)feature;
    const NicSettings *settings = &self->settings;

    if (settings->kind != NIC_NONE) {
        netdev_set_link(self->cable, true);
    }
    if (!settings->dump_path) {
        return true;
    }
    self->dump =
        pcap_open(settings->dump_path, settings->dump_length ? settings->dump_length : WHOLE_FRAMES,
                  feature->machine->clocks, &feature->machine->date_origin_ns, error);
    netdev_set_capture(self->cable, self->dump);
    return self->dump;
}

static void notify(Feature *feature, MachineEvent event G_GNUC_UNUSED)
{
    Netdev *cable = ((NetworkFeature *)feature)->cable;

    if (cable) {
        netdev_set_paused(cable, feature->machine->state != RUN_STATE_RUNNING);
    }
}

/* The snapshot may have been saved with the link in another state, so send the card the current
 * one. */
static void after_load(Feature *feature)
{
    Netdev *cable = ((NetworkFeature *)feature)->cable;

    if (cable) {
        netdev_set_link(cable, netdev_link_is_up(cable));
    }
}

static void close_network(Feature *feature)
{
    NetworkFeature *self = (NetworkFeature *)feature;

    g_clear_pointer(&self->user, user_net_free);
    g_clear_pointer(&self->tap, tap_free);
    g_clear_pointer(&self->dump, pcap_close);
    g_clear_pointer(&self->cable, netdev_free);
    g_free(self->nics);
    nic_settings_clear(&self->settings);
}

/* ---- Commands ---- */

static bool set_link(NetworkFeature *self, const char *name, bool up, GError **error)
{
    if (!self->cable) {
        return fail(error, NO_CARD_MESSAGE);
    }
    const char *card = card_name(self->feature.machine);

    if (strcmp(name, card) != 0 && g_strcmp0(name, self->settings.id) != 0) {
        return fail(error, "no network is named '%s'; the board's is %s", name, card);
    }
    if (!machine_takes_input(self->feature.machine, error)) {
        return false;
    }
    if (up && self->settings.kind == NIC_NONE) {
        return fail(error, "there is no network to plug into; start with -nic user");
    }
    netdev_set_link(self->cable, up);
    return true;
}

static bool monitor_set_link(const MonitorCall *call, GError **error)
{
    bool up = false;

    return parse_switch("the link", call->words[1], &up, error) &&
           set_link(call->feature, call->words[0], up, error);
}

static bool qmp_set_link(QmpCall *call, GError **error)
{
    return set_link(call->feature, qmp_string_argument(call, "name"),
                    json_object_get_boolean(qmp_argument(call, "up")), error);
}

static bool monitor_info_network(const MonitorCall *call, GError **error)
{
    const NetworkFeature *self = call->feature;
    const UserSettings *user = &self->settings.user;
    const char *id = self->settings.id ? self->settings.id : "net";

    if (!self->cable) {
        return fail(error, NO_CARD_MESSAGE);
    }
    const uint8_t *mac = netdev_mac_address(self->cable);

    g_string_append_printf(
        call->output, "%s: model=%s,macaddr=%02x:%02x:%02x:%02x:%02x:%02x,link=%s\n",
        card_name(call->machine), call->machine->config->board->nics[0].model, mac[0], mac[1],
        mac[2], mac[3], mac[4], mac[5], netdev_link_is_up(self->cable) ? "up" : "down");
    if (self->user) {
        g_string_append_printf(call->output, " \\ %s: type=user,net=%s,restrict=%s\n", id,
                               inet_ntoa(user->network), user->restricted ? "on" : "off");
    } else if (self->tap) {
        g_string_append_printf(call->output, " \\ %s: type=tap,ifname=%s\n", id,
                               tap_name(self->tap));
    }
    return true;
}

/* The user network, or an error. If the command has two words, the first must be its name. */
static UserNet *user_net_of(const MonitorCall *call, GError **error)
{
    const NetworkFeature *self = call->feature;

    if (!self->user) {
        fail(error, "there is no user network; start with -nic user");
    } else if (call->word_count > 1 && g_strcmp0(call->words[0], self->settings.id) != 0) {
        fail(error, "no network is named '%s'; leave the name out", call->words[0]);
        return NULL;
    }
    return self->user;
}

static bool monitor_info_usernet(const MonitorCall *call, GError **error)
{
    UserNet *user = user_net_of(call, error);

    if (user) {
        user_net_describe(user, call->output);
    }
    return user;
}

static bool monitor_hostfwd_add(const MonitorCall *call, GError **error)
{
    UserNet *user = user_net_of(call, error);
    Forward forward;

    return user && forward_parse(&forward, call->words[call->word_count - 1], true, error) &&
           user_net_add_forward(user, &forward, error);
}

static bool monitor_hostfwd_remove(const MonitorCall *call, GError **error)
{
    const char *rule = call->words[call->word_count - 1];
    UserNet *user = user_net_of(call, error);
    Forward forward;

    return user && forward_parse(&forward, rule, false, error) &&
           (user_net_remove_forward(user, &forward) ||
            fail(error, "%s is not forwarded; `info usernet` lists what is", rule));
}

static const OptionSpec options[] = {
    {.name = "-nic",
     .argument = "user|tap|none[,...]",
     .description = "plug the Ethernet port into a network",
     .parse = parse_nic},
    {.name = "-object",
     .argument = "filter-dump,file=FILE",
     .description = "write the network's frames to a pcap file",
     .parse = parse_object},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"info network", NULL, "show the Ethernet port and what it is plugged into",
     monitor_info_network},
    {"info usernet", NULL, "show the user network's connections", monitor_info_usernet},
    {"set_link", "NAME on|off", "plug or unplug the cable; `info network` shows NAME",
     monitor_set_link},
    {"hostfwd_add", "[ID] RULE", "forward a port, as in tcp::8080-:80", monitor_hostfwd_add},
    {"hostfwd_remove", "[ID] RULE", "stop forwarding a port, as in tcp::8080",
     monitor_hostfwd_remove},
    {0},
};

static const QmpCommand qmp_commands[] = {
    {"set_link",
     qmp_set_link,
     {{"name", json_type_string, QMP_REQUIRED}, {"up", json_type_boolean, QMP_REQUIRED}}},
    {0},
};

const FeatureType network_feature = {
    .instance_size = sizeof(NetworkFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .validate = validate,
    .phases = {[PHASE_OPEN] = open_network, [PHASE_START] = start_link_and_capture},
    .notify = notify,
    .after_load = after_load,
    .close = close_network,
};
