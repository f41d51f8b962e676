/* A Netdev carries frames between an Ethernet controller and a back end on the host, as in QEMU. A
 * frame runs from the destination address to the end of the payload, without the checksum. Every
 * call needs the device lock. */
#ifndef HOST_NET_NETDEV_H
#define HOST_NET_NETDEV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAC_ADDRESS_SIZE 6

typedef struct Netdev Netdev;

/* The callbacks of the Ethernet controller. */
typedef struct NetFrontend {
    bool (*can_receive)(void *opaque, size_t length);
    void (*receive)(void *opaque, const uint8_t *frame, size_t length);
    void (*set_link)(void *opaque, bool up);
} NetFrontend;

void netdev_attach(Netdev *net, const NetFrontend *frontend, void *opaque);

/* The address that the user chose for the board. */
const uint8_t *netdev_mac_address(const Netdev *net);
void netdev_set_mac_address(Netdev *net, const uint8_t address[MAC_ADDRESS_SIZE]);

/* Send a frame to the host. This never blocks, and never calls back into the device: an immediate
 * reply is queued until netdev_accept_input(). */
void netdev_send(Netdev *net, const uint8_t *frame, size_t length);

/* Deliver the queued frames. A device calls this as the last step of a register write. The guest
 * then sees the same as if they had arrived between two instructions, which is where a replay
 * delivers them. */
void netdev_accept_input(Netdev *net);

#endif
