/* The settings of -nic and -object filter-dump. Errors do not name the option. */
#ifndef HOST_NET_SETTINGS_H
#define HOST_NET_SETTINGS_H

#include <glib.h>
#include <netinet/in.h>

#include "host/net/netdev.h"

typedef enum NicKind {
    NIC_NONE,
    NIC_USER,
    NIC_TAP,
} NicKind;

/* A hostfwd= rule, which forwards a port of the host to the guest. */
typedef struct Forward {
    bool is_udp;
    struct in_addr host_address;
    struct in_addr guest_address; /* 0 for the first that DHCP hands out */
    uint16_t host_port;
    uint16_t guest_port;
} Forward;

typedef struct UserSettings {
    bool restricted;
    bool ipv6;
    struct in_addr network;
    struct in_addr netmask;
    struct in_addr host;
    struct in_addr dns;
    struct in_addr dhcp_start;
    const char *hostname;
    const char *tftp_folder;
    const char *boot_file;
    GArray *forwards;
} UserSettings;

typedef struct NicSettings {
    bool given;
    NicKind kind;
    const char *id;
    const char *model; /* NULL if none was named */
    uint8_t mac_address[MAC_ADDRESS_SIZE];
    UserSettings user;
    const char *tap_name;
    int tap_fd; /* from fd=, or -1 */
    const char *dump_path;
    const char *dump_nic_id;
    uint32_t dump_length; /* 0 for whole frames */
} NicSettings;

bool nic_settings_parse(NicSettings *settings, const char *list, GError **error);
bool nic_settings_parse_dump(NicSettings *settings, const char *list, GError **error);
void nic_settings_clear(NicSettings *settings);

/* Once the board is known: fail if model= names another card than the board's. */
bool nic_settings_check_model(const NicSettings *settings, const char *board_model, GError **error);

/* Parse [tcp|udp]:[HOSTADDR]:HOSTPORT, followed by -[GUESTADDR]:GUESTPORT if `to_guest` is set. */
bool forward_parse(Forward *forward, const char *rule, bool to_guest, GError **error);

#endif
