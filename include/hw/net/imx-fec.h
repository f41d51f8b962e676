/* The i.MX27 Fast Ethernet controller (FEC). */
#ifndef HW_NET_IMX_FEC_H
#define HW_NET_IMX_FEC_H

#include "host/net/netdev.h"
#include "hw/core/device.h"
#include "hw/net/phy.h"

extern const DeviceType imx_fec_type;

/* For the SoC: the address space in which the controller's DMA works. */
void imx_fec_connect_memory(Device *device, AddressSpace *space);

/* For the board: the transceiver chip (see phy.h), its address on the management bus, and the
 * network back end that its cable leads to. With a NULL `net` the link stays down. */
void imx_fec_attach_phy(Device *device, const PhyModel *model, uint32_t address, Netdev *net);

#endif
