/* -nic tap: frames to and from a TAP interface of the host. */
#ifndef HOST_NET_TAP_H
#define HOST_NET_TAP_H

#include "host/net/netdev-backend.h"

typedef struct Tap Tap;

/* Take over `fd`, or if that is -1 open the interface `name`; NULL asks for a new one. */
Tap *tap_new(const char *name, int fd, Netdev *net, GError **error);
void tap_free(Tap *tap);
const char *tap_name(const Tap *tap);

#endif
