/* The SMSC LAN8700, an Ethernet transceiver (PHY). */
#ifndef HW_NET_LAN8700_H
#define HW_NET_LAN8700_H

#include "hw/net/phy.h"

extern const PhyModel lan8700_model;

#endif
