/* An Ethernet PHY: the transceiver between an Ethernet controller (the MAC) and the cable.
 *
 * The MAC reaches the PHY's 16-bit registers over a two-wire management bus (MDIO). IEEE 802.3,
 * clause 22, defines registers 0 to 15, which phy.c implements. A PhyModel adds one chip's identity
 * and its vendor-specific registers. A Phy is a member of its MAC's struct, and is saved with it.
 */
#ifndef HW_NET_PHY_H
#define HW_NET_PHY_H

#include <stdbool.h>
#include <stdint.h>

#define PHY_VENDOR_WORDS 5

typedef struct Phy Phy;

typedef enum PhyEvent {
    PHY_EVENT_LINK_UP,
    PHY_EVENT_LINK_DOWN,
    PHY_EVENT_NEGOTIATED, /* auto-negotiation has finished */
} PhyEvent;

typedef struct PhyModel {
    uint32_t id; /* registers 2 (upper half) and 3 */

    /* Sets the words of `vendor` that are not 0 after a reset. */
    void (*reset)(Phy *phy, uint32_t address);

    /* The PHY's current address on the management bus, which some chips let the guest change. */
    uint32_t (*address)(const Phy *phy);

    /* The registers that phy.c does not implement. */
    uint16_t (*read)(Phy *phy, uint32_t number);
    void (*write)(Phy *phy, uint32_t number, uint16_t value);

    /* Lets the chip record an event in its interrupt status. */
    void (*notify)(Phy *phy, PhyEvent event);
} PhyModel;

struct Phy {
    const PhyModel *model;     /* NULL if the board has no PHY: nothing answers, and no link */
    uint32_t power_on_address; /* on the management bus; the board sets it with resistors */

    bool cable_plugged; /* no reset changes this */
    bool link_was_lost; /* since the guest last read the status register */
    uint16_t control;
    uint16_t advertisement;
    uint16_t vendor[PHY_VENDOR_WORDS]; /* the model's own state */
};

void phy_reset(Phy *phy);
void phy_plug_cable(Phy *phy, bool plugged);

/* Access register `number` of the PHY at `address`. If there is none, a read gives 0xFFFF. */
uint16_t phy_read(Phy *phy, uint32_t address, uint32_t number);
void phy_write(Phy *phy, uint32_t address, uint32_t number, uint16_t value);

/* Where the MAC's frames go: to the cable, or back to the MAC. If neither, they are lost. */
bool phy_reaches_cable(const Phy *phy);
bool phy_loops_back(const Phy *phy);

/* For models: the mode of the link, whether negotiated or set by the guest. */
bool phy_has_negotiated(const Phy *phy);
bool phy_is_100_mbit(const Phy *phy);
bool phy_is_full_duplex(const Phy *phy);

#endif
