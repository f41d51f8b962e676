/* The host's side of the Ethernet cable. Every call needs the device lock. */
#ifndef HOST_NET_CABLE_H
#define HOST_NET_CABLE_H

#include "host/input-gate.h"
#include "host/net/netdev.h"
#include "host/net/pcap.h"

/* What the far end is plugged into. Either thread may call these. */
typedef struct NetPeer {
    void (*send)(void *opaque, const uint8_t *frame, size_t length);
    void (*resume_input)(void *opaque); /* optional: netdev_wants_input() has become true again */
    void *opaque;
} NetPeer;

/* It starts unplugged and paused. */
Netdev *netdev_new(InputGate *gate, const uint8_t mac_address[MAC_ADDRESS_SIZE]);
void netdev_free(Netdev *net);
void netdev_set_peer(Netdev *net, NetPeer peer);
void netdev_set_capture(Netdev *net, Pcap *capture);

void netdev_set_link(Netdev *net, bool up);
bool netdev_link_is_up(const Netdev *net);

/* A stopped guest's memory must not change, so frames wait. */
void netdev_set_paused(Netdev *net, bool paused);

/* A frame waits for netdev_accept_input() and for room in the device. A peer that can, stops
 * reading while netdev_wants_input() is false; far beyond that, frames are lost. */
void netdev_queue_input(Netdev *net, const uint8_t *frame, size_t length);
bool netdev_wants_input(const Netdev *net);

#endif
