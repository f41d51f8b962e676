/* The i.MX27 Fast Ethernet controller (FEC), with a LAN8700 PHY on its management bus. */
#ifndef HW_NET_IMX_FEC_H
#define HW_NET_IMX_FEC_H

#include "host/net/netdev.h"
#include "hw/core/device.h"

extern const DeviceType imx_fec_type;

/* With a NULL `net` the link stays down. */
void imx_fec_connect(Device *device, AddressSpace *space, uint32_t phy_address, Netdev *net);

#endif
