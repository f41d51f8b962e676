/* The registers that all 10/100 Ethernet PHYs share (IEEE 802.3, clause 22).
 *
 * The other end of the cable is a switch that supports every mode. Auto-negotiation takes no time.
 */
#include "hw/net/phy.h"

/* Register numbers. */
enum {
    CONTROL = 0,
    STATUS = 1,
    ID_HIGH = 2,
    ID_LOW = 3,
    ADVERTISEMENT = 4,   /* the modes that this PHY offers in auto-negotiation */
    PARTNER_ABILITY = 5, /* the modes that the other end offers */
    EXPANSION = 6,
};

#define CONTROL_FULL_DUPLEX (1u << 8)
#define CONTROL_RESTART     (1u << 9)  /* negotiate again */
#define CONTROL_ISOLATE     (1u << 10) /* disconnect from the MAC */
#define CONTROL_POWER_DOWN  (1u << 11)
#define CONTROL_NEGOTIATE   (1u << 12)
#define CONTROL_100         (1u << 13)
#define CONTROL_LOOPBACK    (1u << 14)
#define CONTROL_RESET       (1u << 15)
#define CONTROL_WRITABLE    0xFF80u

#define STATUS_ABILITIES  0x7809u /* 10 and 100 Mbit/s, half and full duplex, negotiation */
#define STATUS_LINK       (1u << 2)
#define STATUS_NEGOTIATED (1u << 5)

/* Bits of ADVERTISEMENT and PARTNER_ABILITY. */
#define ABILITY_IEEE_802_3   1u
#define ABILITY_10_FULL      (1u << 6)
#define ABILITY_100_HALF     (1u << 7)
#define ABILITY_100_FULL     (1u << 8)
#define ABILITY_ALL_SPEEDS   0x01E0u
#define ABILITY_ACKNOWLEDGED (1u << 14)
#define ABILITY_WRITABLE     0x2DFFu

static bool has_link(const Phy *phy)
{
    bool agreed = !(phy->control & CONTROL_NEGOTIATE) || (phy->advertisement & ABILITY_ALL_SPEEDS);

    return phy->model && phy->cable_plugged && agreed && !(phy->control & CONTROL_POWER_DOWN);
}

bool phy_has_negotiated(const Phy *phy)
{
    return has_link(phy) && (phy->control & CONTROL_NEGOTIATE);
}

bool phy_is_100_mbit(const Phy *phy)
{
    if (phy_has_negotiated(phy)) {
        return phy->advertisement & (ABILITY_100_FULL | ABILITY_100_HALF);
    }
    return phy->control & CONTROL_100;
}

bool phy_is_full_duplex(const Phy *phy)
{
    if (phy_has_negotiated(phy)) {
        return phy->advertisement & (phy_is_100_mbit(phy) ? ABILITY_100_FULL : ABILITY_10_FULL);
    }
    return phy->control & CONTROL_FULL_DUPLEX;
}

bool phy_loops_back(const Phy *phy)
{
    return (phy->control & (CONTROL_LOOPBACK | CONTROL_ISOLATE | CONTROL_POWER_DOWN)) ==
           CONTROL_LOOPBACK;
}

bool phy_reaches_cable(const Phy *phy)
{
    return has_link(phy) && !(phy->control & (CONTROL_LOOPBACK | CONTROL_ISOLATE));
}

static void report_link_change(Phy *phy, bool had_link)
{
    if (had_link && !has_link(phy)) {
        phy->link_was_lost = true;
        phy->model->notify(phy, PHY_EVENT_LINK_DOWN);
    } else if (!had_link && has_link(phy)) {
        phy->model->notify(phy, PHY_EVENT_LINK_UP);
        if (phy_has_negotiated(phy)) {
            phy->model->notify(phy, PHY_EVENT_NEGOTIATED);
        }
    }
}

void phy_plug_cable(Phy *phy, bool plugged)
{
    bool had_link = has_link(phy);

    phy->cable_plugged = plugged;
    report_link_change(phy, had_link);
}

static void reset_registers(Phy *phy, uint32_t address)
{
    *phy = (Phy){
        .model = phy->model,
        .power_on_address = phy->power_on_address,
        .cable_plugged = phy->cable_plugged,
        .control = CONTROL_NEGOTIATE | CONTROL_100,
        .advertisement = ABILITY_ALL_SPEEDS | ABILITY_IEEE_802_3,
    };
    if (phy->model) {
        phy->model->reset(phy, address);
    }
}

void phy_reset(Phy *phy)
{
    reset_registers(phy, phy->power_on_address);
}

/* After a loss of link, the link bit reads 0 once even if the link is back, so that a driver that
 * polls cannot miss the loss. */
static uint16_t read_status(Phy *phy)
{
    bool link = has_link(phy) && !phy->link_was_lost;

    phy->link_was_lost = false;
    return STATUS_ABILITIES | (link ? STATUS_LINK : 0) |
           (phy_has_negotiated(phy) ? STATUS_NEGOTIATED : 0);
}

static bool has_address(const Phy *phy, uint32_t address)
{
    return phy->model && address == phy->model->address(phy);
}

uint16_t phy_read(Phy *phy, uint32_t address, uint32_t number)
{
    if (!has_address(phy, address)) {
        return UINT16_MAX;
    }
    switch (number) {
    case CONTROL:
        return phy->control;
    case STATUS:
        return read_status(phy);
    case ID_HIGH:
        return (uint16_t)(phy->model->id >> 16);
    case ID_LOW:
        return (uint16_t)phy->model->id;
    case ADVERTISEMENT:
        return phy->advertisement;
    case PARTNER_ABILITY:
        return ABILITY_IEEE_802_3 |
               (phy_has_negotiated(phy) ? ABILITY_ACKNOWLEDGED | ABILITY_ALL_SPEEDS : 0);
    case EXPANSION:
        return phy_has_negotiated(phy); /* bit 0: the link partner can negotiate */
    default:
        return phy->model->read(phy, number);
    }
}

static void write_control(Phy *phy, uint16_t value)
{
    if (value & CONTROL_RESET) {
        reset_registers(phy, phy->model->address(phy)); /* a software reset keeps the address */
        return;
    }
    phy->control = value & CONTROL_WRITABLE & ~CONTROL_RESTART;
    if ((value & CONTROL_RESTART) && phy_has_negotiated(phy)) {
        phy->model->notify(phy, PHY_EVENT_NEGOTIATED);
    }
}

void phy_write(Phy *phy, uint32_t address, uint32_t number, uint16_t value)
{
    bool had_link = has_link(phy);

    if (!has_address(phy, address)) {
        return;
    }
    if (number == CONTROL) {
        write_control(phy, value);
    } else if (number == ADVERTISEMENT) {
        phy->advertisement = value & ABILITY_WRITABLE;
    } else {
        phy->model->write(phy, number, value);
    }
    report_link_change(phy, had_link);
}
