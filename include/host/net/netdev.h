/* A network back end: what an Ethernet port is plugged into. Every call needs the device lock.
 * Frames run from the destination address to the end of the payload, without the checksum. */
#ifndef HOST_NET_NETDEV_H
#define HOST_NET_NETDEV_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MAC_ADDRESS_SIZE 6

typedef struct Netdev Netdev;

/* The device's side of the cable. */
typedef struct NetFrontend {
    bool (*can_receive)(void *opaque, size_t length);
    void (*receive)(void *opaque, const uint8_t *frame, size_t length);
    void (*set_link)(void *opaque, bool up);
} NetFrontend;

void netdev_attach(Netdev *net, const NetFrontend *frontend, void *opaque);

/* The address that the user chose for the board. */
const uint8_t *netdev_mac_address(const Netdev *net);
void netdev_set_mac_address(Netdev *net, const uint8_t address[MAC_ADDRESS_SIZE]);

/* Never blocks, and never calls the device: an answer waits for netdev_accept_input(). */
void netdev_send(Netdev *net, const uint8_t *frame, size_t length);

/* Deliver the frames that wait. A device calls this last in a register write, so that the guest
 * cannot tell it from a delivery between two instructions. */
void netdev_accept_input(Netdev *net);

#endif
