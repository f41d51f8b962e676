/* The SMSC LAN8700 Ethernet PHY. It has no bus address, so its state is part of its MAC's. */
#ifndef LAN8700_H
#define LAN8700_H

#include <stdbool.h>
#include <stdint.h>

typedef struct Lan8700 {
    bool cable_plugged; /* no reset changes this */
    bool link_was_lost; /* since the status was last read */
    uint16_t control;
    uint16_t advertisement;
    uint16_t mode_control;
    uint16_t special_modes;
    uint16_t special_control;
    uint16_t interrupt_sources;
    uint16_t interrupt_mask;
} Lan8700;

void lan8700_reset(Lan8700 *phy, uint32_t address);
void lan8700_plug_cable(Lan8700 *phy, bool plugged);

/* Management frames. Where no PHY answers, the data line stays high. */
uint16_t lan8700_read(Lan8700 *phy, uint32_t address, uint32_t number);
void lan8700_write(Lan8700 *phy, uint32_t address, uint32_t number, uint16_t value);

/* Where the MAC's frames go: to the cable, back to the MAC, or with neither, nowhere. */
bool lan8700_reaches_cable(const Lan8700 *phy);
bool lan8700_loops_back(const Lan8700 *phy);

#endif
