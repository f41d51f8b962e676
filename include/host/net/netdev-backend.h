/* The interface for network back ends, such as -nic user. netdev.h has the interface for devices.
 * Every call needs the device lock. */
#ifndef HOST_NET_NETDEV_BACKEND_H
#define HOST_NET_NETDEV_BACKEND_H

#include "host/input-gate.h"
#include "host/net/netdev.h"
#include "host/net/pcap.h"

/* The callbacks of a back end. They may be called from either thread. */
typedef struct NetPeer {
    void (*send)(void *opaque, const uint8_t *frame, size_t length);
    void (*resume_input)(void *opaque); /* optional: netdev_wants_input() has become true again */
    void *opaque;
} NetPeer;

/* A new Netdev is paused, and its link is down. */
Netdev *netdev_new(InputGate *gate, const uint8_t mac_address[MAC_ADDRESS_SIZE]);
void netdev_free(Netdev *net);
void netdev_set_peer(Netdev *net, NetPeer peer);
void netdev_set_capture(Netdev *net, Pcap *capture);

void netdev_set_link(Netdev *net, bool up);
bool netdev_link_is_up(const Netdev *net);

/* While the guest is stopped its memory must not change, so incoming frames stay in the queue. */
void netdev_set_paused(Netdev *net, bool paused);

/* Queue a frame for the guest. It is delivered by netdev_accept_input(), once the device has room.
 * A back end should stop reading while netdev_wants_input() is false, because frames are dropped
 * when the queue is full. */
void netdev_queue_input(Netdev *net, const uint8_t *frame, size_t length);
bool netdev_wants_input(const Netdev *net);

#endif
