/* An SD slot and the memory card in it, as a host controller sees them. The card is never busy. */
#ifndef HW_SD_CARD_H
#define HW_SD_CARD_H

#include "host/block/drive.h"
#include "hw/core/device.h"

/* A short response is the index, four bytes and the check byte. A long one is a whole register. */
#define SD_SHORT_RESPONSE 6u
#define SD_LONG_RESPONSE  16u

extern const DeviceType sd_card_type;

/* Both lines are high while a card is in: the slot's switch, and the card's own pull-up. */
void sd_card_connect(Device *device, Drive *drive, IrqLine detect_switch, IrqLine pull_up);

/* Returns the length of the response, which is 0 if the card stays silent. */
size_t sd_card_command(Device *device, uint32_t index, uint32_t argument,
                       uint8_t response[SD_LONG_RESPONSE]);

/* Does the last command leave the card with data to send, or waiting for some? */
bool sd_card_is_sending(const Device *device);
bool sd_card_is_receiving(const Device *device);

/* These return how many bytes the card gave or took before its transfer ended. */
size_t sd_card_read(Device *device, uint8_t *data, size_t length);
size_t sd_card_write(Device *device, const uint8_t *data, size_t length);

#endif
