/* The SMSC LAN8700, a 10/100 Ethernet PHY: the registers that it adds to the standard ones of
 * phy.c. SMSC's LAN8700 data sheet describes them. Its interrupt pin is not modelled. */
#include "hw/net/lan8700.h"

/* Register numbers. */
enum {
    MODE_CONTROL = 17,
    SPECIAL_MODES = 18,
    SPECIAL_CONTROL = 27,
    INTERRUPT_SOURCES = 29,
    INTERRUPT_MASK = 30,
    SPECIAL_STATUS = 31,
};

/* Where those registers are kept in Phy's `vendor`. Snapshots depend on this order. */
enum {
    SLOT_MODE_CONTROL,
    SLOT_SPECIAL_MODES,
    SLOT_SPECIAL_CONTROL,
    SLOT_INTERRUPT_SOURCES,
    SLOT_INTERRUPT_MASK,
};

#define MODE_CONTROL_ENERGY (1u << 1) /* there is a signal on the cable */

#define SPECIAL_MODES_ADDRESS     0x001Fu /* on the management bus */
#define SPECIAL_MODES_ALL_CAPABLE 0x00E0u /* negotiate, and offer every speed */

#define INTERRUPT_LINK_DOWN  (1u << 4)
#define INTERRUPT_NEGOTIATED (1u << 6)
#define INTERRUPT_ENERGY     (1u << 7)

#define SPECIAL_STATUS_10          (1u << 2)
#define SPECIAL_STATUS_100         (1u << 3)
#define SPECIAL_STATUS_FULL_DUPLEX (1u << 4)
#define SPECIAL_STATUS_4B5B        (1u << 6) /* the line code of 100 Mbit/s is on */
#define SPECIAL_STATUS_NEGOTIATED  (1u << 12)

static void lan8700_reset(Phy *phy, uint32_t address)
{
    phy->vendor[SLOT_SPECIAL_MODES] = (uint16_t)(SPECIAL_MODES_ALL_CAPABLE | address);
}

static uint32_t lan8700_address(const Phy *phy)
{
    return phy->vendor[SLOT_SPECIAL_MODES] & SPECIAL_MODES_ADDRESS;
}

static void lan8700_notify(Phy *phy, PhyEvent event)
{
    static const uint16_t sources[] = {
        [PHY_EVENT_LINK_UP] = INTERRUPT_ENERGY,
        [PHY_EVENT_LINK_DOWN] = INTERRUPT_LINK_DOWN,
        [PHY_EVENT_NEGOTIATED] = INTERRUPT_NEGOTIATED,
    };

    phy->vendor[SLOT_INTERRUPT_SOURCES] |= sources[event];
}

static uint16_t read_special_status(const Phy *phy)
{
    return SPECIAL_STATUS_4B5B | (phy_is_100_mbit(phy) ? SPECIAL_STATUS_100 : SPECIAL_STATUS_10) |
           (phy_is_full_duplex(phy) ? SPECIAL_STATUS_FULL_DUPLEX : 0) |
           (phy_has_negotiated(phy) ? SPECIAL_STATUS_NEGOTIATED : 0);
}

static uint16_t read_and_clear_interrupt_sources(Phy *phy)
{
    uint16_t sources = phy->vendor[SLOT_INTERRUPT_SOURCES];

    phy->vendor[SLOT_INTERRUPT_SOURCES] = 0;
    return sources;
}

static uint16_t lan8700_read(Phy *phy, uint32_t number)
{
    switch (number) {
    case MODE_CONTROL:
        return phy->vendor[SLOT_MODE_CONTROL] | (phy->cable_plugged ? MODE_CONTROL_ENERGY : 0);
    case SPECIAL_MODES:
        return phy->vendor[SLOT_SPECIAL_MODES];
    case SPECIAL_CONTROL:
        return phy->vendor[SLOT_SPECIAL_CONTROL];
    case INTERRUPT_SOURCES:
        return read_and_clear_interrupt_sources(phy);
    case INTERRUPT_MASK:
        return phy->vendor[SLOT_INTERRUPT_MASK];
    case SPECIAL_STATUS:
        return read_special_status(phy);
    default:
        return 0;
    }
}

static void lan8700_write(Phy *phy, uint32_t number, uint16_t value)
{
    switch (number) {
    case MODE_CONTROL:
        phy->vendor[SLOT_MODE_CONTROL] = value & ~MODE_CONTROL_ENERGY;
        break;
    case SPECIAL_MODES:
        phy->vendor[SLOT_SPECIAL_MODES] = value;
        break;
    case SPECIAL_CONTROL:
        phy->vendor[SLOT_SPECIAL_CONTROL] = value & 0xFFE0;
        break;
    case INTERRUPT_MASK:
        phy->vendor[SLOT_INTERRUPT_MASK] = value & 0x00FE;
        break;
    default:
        break;
    }
}

const PhyModel lan8700_model = {
    .id = 0x0007C0C4,
    .reset = lan8700_reset,
    .address = lan8700_address,
    .read = lan8700_read,
    .write = lan8700_write,
    .notify = lan8700_notify,
};
