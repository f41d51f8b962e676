/* The SMSC LAN8700 Ethernet PHY, cabled to a 10/100 switch. Negotiation takes no time. */
#include "lan8700.h"

enum {
    CONTROL = 0,
    STATUS = 1,
    ID_HIGH = 2,
    ID_LOW = 3,
    ADVERTISEMENT = 4,
    PARTNER_ABILITY = 5,
    EXPANSION = 6,
    MODE_CONTROL = 17,
    SPECIAL_MODES = 18,
    SPECIAL_CONTROL = 27,
    INTERRUPT_SOURCES = 29,
    INTERRUPT_MASK = 30,
    SPECIAL_STATUS = 31,
};

#define CONTROL_FULL_DUPLEX (1u << 8)
#define CONTROL_RESTART     (1u << 9)
#define CONTROL_ISOLATE     (1u << 10)
#define CONTROL_POWER_DOWN  (1u << 11)
#define CONTROL_NEGOTIATE   (1u << 12)
#define CONTROL_100         (1u << 13)
#define CONTROL_LOOPBACK    (1u << 14)
#define CONTROL_RESET       (1u << 15)

#define STATUS_ABILITIES  0x7809u
#define STATUS_LINK       (1u << 2)
#define STATUS_NEGOTIATED (1u << 5)

#define ABILITY_IEEE_802_3   1u
#define ABILITY_10_FULL      (1u << 6)
#define ABILITY_100_HALF     (1u << 7)
#define ABILITY_100_FULL     (1u << 8)
#define ABILITY_ALL_SPEEDS   0x01E0u
#define ABILITY_ACKNOWLEDGED (1u << 14)

#define MODE_CONTROL_ENERGY (1u << 1)

#define SPECIAL_MODES_ADDRESS     0x001Fu
#define SPECIAL_MODES_ALL_CAPABLE 0x00E0u

#define INTERRUPT_LINK_DOWN  (1u << 4)
#define INTERRUPT_NEGOTIATED (1u << 6)
#define INTERRUPT_ENERGY     (1u << 7)

#define SPECIAL_STATUS_10          (1u << 2)
#define SPECIAL_STATUS_100         (1u << 3)
#define SPECIAL_STATUS_FULL_DUPLEX (1u << 4)
#define SPECIAL_STATUS_4B5B        (1u << 6)
#define SPECIAL_STATUS_NEGOTIATED  (1u << 12)

static bool has_link(const Lan8700 *phy)
{
    bool agreed = !(phy->control & CONTROL_NEGOTIATE) || (phy->advertisement & ABILITY_ALL_SPEEDS);

    return phy->cable_plugged && agreed && !(phy->control & CONTROL_POWER_DOWN);
}

static bool has_negotiated(const Lan8700 *phy)
{
    return has_link(phy) && (phy->control & CONTROL_NEGOTIATE);
}

bool lan8700_loops_back(const Lan8700 *phy)
{
    return (phy->control & (CONTROL_LOOPBACK | CONTROL_ISOLATE | CONTROL_POWER_DOWN)) ==
           CONTROL_LOOPBACK;
}

bool lan8700_reaches_cable(const Lan8700 *phy)
{
    return has_link(phy) && !(phy->control & (CONTROL_LOOPBACK | CONTROL_ISOLATE));
}

static void note_link_change(Lan8700 *phy, bool had_link)
{
    if (had_link && !has_link(phy)) {
        phy->link_was_lost = true;
        phy->interrupt_sources |= INTERRUPT_LINK_DOWN;
    } else if (!had_link && has_link(phy)) {
        phy->interrupt_sources |=
            INTERRUPT_ENERGY | (has_negotiated(phy) ? INTERRUPT_NEGOTIATED : 0);
    }
}

void lan8700_plug_cable(Lan8700 *phy, bool plugged)
{
    bool had_link = has_link(phy);

    phy->cable_plugged = plugged;
    note_link_change(phy, had_link);
}

void lan8700_reset(Lan8700 *phy, uint32_t address)
{
    *phy = (Lan8700){
        .cable_plugged = phy->cable_plugged,
        .control = CONTROL_NEGOTIATE | CONTROL_100,
        .advertisement = ABILITY_ALL_SPEEDS | ABILITY_IEEE_802_3,
        .special_modes = (uint16_t)(SPECIAL_MODES_ALL_CAPABLE | address),
    };
}

/* The link bit stays low after a loss until it has been read, so that no poll misses one. */
static uint16_t read_status(Lan8700 *phy)
{
    bool link = has_link(phy) && !phy->link_was_lost;

    phy->link_was_lost = false;
    return STATUS_ABILITIES | (link ? STATUS_LINK : 0) |
           (has_negotiated(phy) ? STATUS_NEGOTIATED : 0);
}

static uint16_t read_special_status(const Lan8700 *phy)
{
    bool fast = phy->control & CONTROL_100;
    bool full_duplex = phy->control & CONTROL_FULL_DUPLEX;

    if (has_negotiated(phy)) {
        fast = phy->advertisement & (ABILITY_100_FULL | ABILITY_100_HALF);
        full_duplex = phy->advertisement & (fast ? ABILITY_100_FULL : ABILITY_10_FULL);
    }
    return SPECIAL_STATUS_4B5B | (fast ? SPECIAL_STATUS_100 : SPECIAL_STATUS_10) |
           (full_duplex ? SPECIAL_STATUS_FULL_DUPLEX : 0) |
           (has_negotiated(phy) ? SPECIAL_STATUS_NEGOTIATED : 0);
}

static uint16_t take_interrupt_sources(Lan8700 *phy)
{
    uint16_t sources = phy->interrupt_sources;

    phy->interrupt_sources = 0;
    return sources;
}

static bool answers_to(const Lan8700 *phy, uint32_t address)
{
    return address == (phy->special_modes & SPECIAL_MODES_ADDRESS);
}

uint16_t lan8700_read(Lan8700 *phy, uint32_t address, uint32_t number)
{
    if (!answers_to(phy, address)) {
        return UINT16_MAX;
    }
    switch (number) {
    case CONTROL:
        return phy->control;
    case STATUS:
        return read_status(phy);
    case ID_HIGH:
        return 0x0007;
    case ID_LOW:
        return 0xC0C4;
    case ADVERTISEMENT:
        return phy->advertisement;
    case PARTNER_ABILITY:
        return ABILITY_IEEE_802_3 |
               (has_negotiated(phy) ? ABILITY_ACKNOWLEDGED | ABILITY_ALL_SPEEDS : 0);
    case EXPANSION:
        return has_negotiated(phy); /* the partner can negotiate */
    case MODE_CONTROL:
        return phy->mode_control | (phy->cable_plugged ? MODE_CONTROL_ENERGY : 0);
    case SPECIAL_MODES:
        return phy->special_modes;
    case SPECIAL_CONTROL:
        return phy->special_control;
    case INTERRUPT_SOURCES:
        return take_interrupt_sources(phy);
    case INTERRUPT_MASK:
        return phy->interrupt_mask;
    case SPECIAL_STATUS:
        return read_special_status(phy);
    default:
        return 0;
    }
}

static void write_control(Lan8700 *phy, uint16_t value)
{
    if (value & CONTROL_RESET) {
        lan8700_reset(phy, phy->special_modes & SPECIAL_MODES_ADDRESS);
        return;
    }
    phy->control = value & 0xFF80 & ~CONTROL_RESTART;
    if ((value & CONTROL_RESTART) && has_negotiated(phy)) {
        phy->interrupt_sources |= INTERRUPT_NEGOTIATED;
    }
}

void lan8700_write(Lan8700 *phy, uint32_t address, uint32_t number, uint16_t value)
{
    bool had_link = has_link(phy);

    if (!answers_to(phy, address)) {
        return;
    }
    switch (number) {
    case CONTROL:
        write_control(phy, value);
        break;
    case ADVERTISEMENT:
        phy->advertisement = value & 0x2DFF;
        break;
    case MODE_CONTROL:
        phy->mode_control = value & ~MODE_CONTROL_ENERGY;
        break;
    case SPECIAL_MODES:
        phy->special_modes = value;
        break;
    case SPECIAL_CONTROL:
        phy->special_control = value & 0xFFE0;
        break;
    case INTERRUPT_MASK:
        phy->interrupt_mask = value & 0x00FE;
        break;
    default:
        break;
    }
    note_link_change(phy, had_link);
}
