/* Parsing -nic and -object filter-dump. */
#include "host/net/settings.h"

#include <arpa/inet.h>
#include <string.h>

#include "util/error.h"
#include "util/properties.h"
#include "util/spelling.h"

#define DEFAULT_NETWORK "10.0.2.0/24"

static bool parse_number(const char *what, const char *text, uint32_t lowest, uint32_t highest,
                         uint32_t *result, GError **error)
{
    guint64 number = 0;

    if (!g_ascii_string_to_unsigned(text, 10, lowest, highest, &number, NULL)) {
        return fail(error, "%s must be a number from %u to %u, not '%s'", what, lowest, highest,
                    text);
    }
    *result = (uint32_t)number;
    return true;
}

static bool parse_address(const char *text, struct in_addr *address, GError **error)
{
    return inet_pton(AF_INET, text, address) == 1 ||
           fail(error, "'%s' is not an IPv4 address; write four numbers with dots between", text);
}

/* [ADDRESS]:PORT */
static bool parse_endpoint(char *text, uint32_t lowest_port, struct in_addr *address,
                           uint16_t *port, GError **error)
{
    char *colon = strchr(text, ':');
    uint32_t number = 0;

    *colon = '\0';
    if ((*text && !parse_address(text, address, error)) ||
        !parse_number("a port", colon + 1, lowest_port, UINT16_MAX, &number, error)) {
        return false;
    }
    *port = (uint16_t)number;
    return true;
}

bool forward_parse(Forward *forward, const char *rule, bool to_guest, GError **error)
{
    const char *form =
        to_guest ? "^(tcp|udp)?:[^:-]*:[^:-]*-[^:-]*:[^:-]*$" : "^(tcp|udp)?:[^:-]*:[^:-]*$";

    if (!g_utf8_validate(rule, -1, NULL) || !g_regex_match_simple(form, rule, 0, 0)) {
        return fail(error, "'%s' is not of the form [tcp|udp]:[HOSTADDR]:HOSTPORT%s", rule,
                    to_guest ? "-[GUESTADDR]:GUESTPORT, such as tcp::8080-:80" : "");
    }
    g_auto(GStrv) ends = g_strsplit(strchr(rule, ':') + 1, "-", 2);
    *forward = (Forward){.is_udp = rule[0] == 'u', .host_address = {htonl(INADDR_LOOPBACK)}};
    return parse_endpoint(ends[0], 0, &forward->host_address, &forward->host_port, error) &&
           (!to_guest ||
            parse_endpoint(ends[1], 1, &forward->guest_address, &forward->guest_port, error));
}

static bool parse_forward(void *target, const char *value, GError **error)
{
    NicSettings *settings = target;
    Forward forward;

    if (!forward_parse(&forward, value, true, error)) {
        return false;
    }
    g_array_append_val(settings->user.forwards, forward);
    return true;
}

static bool parse_network(void *target, const char *value, GError **error)
{
    UserSettings *user = &((NicSettings *)target)->user;
    g_auto(GStrv) halves = g_strsplit(value, "/", 2);
    uint32_t bits = 24;

    if (!parse_address(*value ? halves[0] : "", &user->network, error) ||
        (halves[1] && !parse_number("the prefix length", halves[1], 4, 27, &bits, error))) {
        return false;
    }
    user->netmask.s_addr = htonl(UINT32_MAX << (32 - bits));
    user->network.s_addr &= user->netmask.s_addr;
    return true;
}

static bool parse_host(void *target, const char *value, GError **error)
{
    return parse_address(value, &((NicSettings *)target)->user.host, error);
}

static bool parse_dns(void *target, const char *value, GError **error)
{
    return parse_address(value, &((NicSettings *)target)->user.dns, error);
}

static bool parse_dhcp_start(void *target, const char *value, GError **error)
{
    return parse_address(value, &((NicSettings *)target)->user.dhcp_start, error);
}

static bool parse_mac(void *target, const char *value, GError **error)
{
    uint8_t *address = ((NicSettings *)target)->mac_address;
    bool is_zero = true;

    if (!g_str_is_ascii(value) ||
        !g_regex_match_simple("^([[:xdigit:]]{2}[:-]){5}[[:xdigit:]]{2}$", value, 0, 0)) {
        return fail(error, "mac=%s is not an Ethernet address such as 52:54:00:12:34:56", value);
    }
    for (size_t i = 0; i < MAC_ADDRESS_SIZE; i++) {
        address[i] = (uint8_t)g_ascii_strtoull(value + 3 * i, NULL, 16);
        is_zero = is_zero && address[i] == 0;
    }
    return !(is_zero || (address[0] & 1)) ||
           fail(error, "mac=%s is zero or a multicast address; begin it with 52 or 02", value);
}

static bool parse_script(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return strcmp(value, "no") == 0 || !*value ||
           fail(error, "scripts such as '%s' are not run; set the interface up beforehand", value);
}

static bool parse_tap_fd(void *target, const char *value, GError **error)
{
    uint32_t fd = 0;
    bool valid = parse_number("fd", value, 3, INT32_MAX, &fd, error);

    ((NicSettings *)target)->tap_fd = (int)fd;
    return valid;
}

/* For properties that need no action, such as the type, which parse_kind() has already read. */
static bool ignore(void *target G_GNUC_UNUSED, const char *value G_GNUC_UNUSED,
                   GError **error G_GNUC_UNUSED)
{
    return true;
}

#define COMMON_PROPERTIES                                                                          \
    {.name = "type", .parse = ignore}, {.name = "id", .field = offsetof(NicSettings, id)},         \
        {.name = "mac", .parse = parse_mac},                                                       \
        {.name = "model", .field = offsetof(NicSettings, model)},                                  \
        {.name = "dump", .field = offsetof(NicSettings, dump_path)},

static const Property none_properties[] = {COMMON_PROPERTIES{0}};

static const Property user_properties[] = {
    COMMON_PROPERTIES{.name = "hostfwd", .parse = parse_forward},
    {.name = "restrict", .field = offsetof(NicSettings, user.restricted), .is_switch = true},
    {.name = "tftp", .field = offsetof(NicSettings, user.tftp_folder)},
    {.name = "bootfile", .field = offsetof(NicSettings, user.boot_file)},
    {.name = "hostname", .field = offsetof(NicSettings, user.hostname)},
    {.name = "net", .parse = parse_network},
    {.name = "host", .parse = parse_host},
    {.name = "dns", .parse = parse_dns},
    {.name = "dhcpstart", .parse = parse_dhcp_start},
    {.name = "ipv6", .field = offsetof(NicSettings, user.ipv6), .is_switch = true},
    {0},
};

static const Property tap_properties[] = {
    COMMON_PROPERTIES{.name = "ifname", .field = offsetof(NicSettings, tap_name)},
    {.name = "fd", .parse = parse_tap_fd},
    {.name = "script", .parse = parse_script},
    {.name = "downscript", .parse = parse_script},
    {0},
};

static const struct {
    const char *name;
    const Property *properties;
} kinds[] = {
    [NIC_NONE] = {"none", none_properties},
    [NIC_USER] = {"user", user_properties},
    [NIC_TAP] = {"tap", tap_properties},
};

static bool parse_kind(NicSettings *settings, const char *list, GError **error)
{
    const char *start = g_str_has_prefix(list, "type=") ? list + strlen("type=") : list;
    g_autofree char *name = g_strndup(start, strcspn(start, ","));
    Spelling spelling = {.typed = name};

    for (settings->kind = 0; settings->kind < G_N_ELEMENTS(kinds); settings->kind++) {
        if (spelling_offer(&spelling, kinds[settings->kind].name)) {
            return true;
        }
    }
    return spelling_fail(&spelling, "network type", "begin with user, tap or none", error);
}

/* Check that an address lies in the network. If the user gave none, use the host part of QEMU's
 * default, 10.0.2.`ending`. */
static bool place_in_network(const UserSettings *user, const char *name, struct in_addr *address,
                             uint32_t ending, GError **error)
{
    if (!address->s_addr) {
        address->s_addr = user->network.s_addr | (htonl(0x0200 | ending) & ~user->netmask.s_addr);
    }
    return (address->s_addr & user->netmask.s_addr) == user->network.s_addr ||
           fail(error, "%s= lies outside the emulated network; change it or net=", name);
}

static bool complete_user_settings(UserSettings *user, GError **error)
{
    if (!place_in_network(user, "host", &user->host, 2, error) ||
        !place_in_network(user, "dhcpstart", &user->dhcp_start, 15, error) ||
        (!user->dns.s_addr && !place_in_network(user, "dns", &user->dns, 3, error))) {
        return false;
    }
    if (user->host.s_addr == user->dns.s_addr || user->host.s_addr == user->dhcp_start.s_addr ||
        user->dns.s_addr == user->dhcp_start.s_addr) {
        return fail(error, "host=, dns= and dhcpstart= must be three different addresses");
    }
    if (user->ipv6) {
        return fail(error, "the user network has IPv4 only; use -nic tap for IPv6");
    }
    return !user->tftp_folder || g_file_test(user->tftp_folder, G_FILE_TEST_IS_DIR) ||
           fail(error, "tftp=%s is not a folder; name the one that holds the files",
                user->tftp_folder);
}

bool nic_settings_parse(NicSettings *settings, const char *list, GError **error)
{
    if (settings->given) {
        return fail(error, "the board has one Ethernet port; put all the settings in one -nic");
    }
    settings->given = true;
    settings->tap_fd = -1;
    settings->user.forwards = g_array_new(false, false, sizeof(Forward));
    return parse_network(settings, DEFAULT_NETWORK, error) && parse_kind(settings, list, error) &&
           parse_properties(settings, kinds[settings->kind].properties, list, error) &&
           complete_user_settings(&settings->user, error);
}

bool nic_settings_check_model(const NicSettings *settings, const char *board_model, GError **error)
{
    return !settings->model || strcmp(settings->model, board_model) == 0 ||
           fail(error, "this board has no '%s'; leave model= out, or write model=%s",
                settings->model, board_model);
}

static bool parse_object_type(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return strcmp(value, "filter-dump") == 0 ||
           fail(error, "unknown object '%s'; the only one is filter-dump", value);
}

static bool parse_dump_length(void *target, const char *value, GError **error)
{
    return parse_number("maxlen", value, 1, INT32_MAX, &((NicSettings *)target)->dump_length,
                        error);
}

bool nic_settings_parse_dump(NicSettings *settings, const char *list, GError **error)
{
    static const Property properties[] = {
        {.name = "qom-type", .parse = parse_object_type},
        {.name = "id", .parse = ignore},
        {.name = "netdev", .field = offsetof(NicSettings, dump_nic_id)},
        {.name = "file", .field = offsetof(NicSettings, dump_path)},
        {.name = "maxlen", .parse = parse_dump_length},
        {0},
    };

    return parse_properties(settings, properties, list, error) &&
           (settings->dump_path || fail(error, "filter-dump needs file=FILE"));
}

void nic_settings_clear(NicSettings *settings)
{
    g_clear_pointer(&settings->user.forwards, g_array_unref);
}
