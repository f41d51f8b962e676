/* -nic user: a private network behind libslirp's address translation. */
#ifndef HOST_NET_USER_H
#define HOST_NET_USER_H

#include "host/net/netdev-backend.h"
#include "host/net/settings.h"

typedef struct UserNet UserNet;

UserNet *user_net_new(const UserSettings *settings, Netdev *net, Clocks *clocks, GError **error);
void user_net_free(UserNet *user);

bool user_net_add_forward(UserNet *user, const Forward *forward, GError **error);
bool user_net_remove_forward(UserNet *user, const Forward *forward);

/* Append the table of connections and forwarded ports. */
void user_net_describe(UserNet *user, GString *output);

#endif
