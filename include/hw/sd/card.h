/* An SD slot and the memory card in it, as a host controller sees them. The card is never busy.
 * The SD Association's "Physical Layer Simplified Specification" describes the protocol. */
#ifndef HW_SD_CARD_H
#define HW_SD_CARD_H

#include "host/block/drive.h"
#include "hw/core/device.h"

/* The lengths of responses, in bytes. A short one has the command's index, a 32-bit value and a
 * checksum. A long one is a whole register of the card (CID or CSD; see registers.h). */
#define SD_SHORT_RESPONSE 6u
#define SD_LONG_RESPONSE  16u

extern const DeviceType sd_card_type;

/* `drive` holds the card's contents. Both lines are high while a card is inserted: one is the
 * slot's mechanical switch, the other the card's own pull-up resistor on DAT3. */
void sd_card_connect(Device *device, Drive *drive, IrqLine detect_switch, IrqLine pull_up);

/* ---- For host controllers. One with no slot passes a NULL `device`, which never responds. ---- */

/* Sends a command. Returns the length of the response, which is 0 if there is none. */
size_t sd_card_command(Device *device, uint32_t index, uint32_t argument,
                       uint8_t response[SD_LONG_RESPONSE]);

/* Whether the card has data to send, or is waiting to receive data. */
bool sd_card_is_sending(const Device *device);
bool sd_card_is_receiving(const Device *device);

/* These return how many bytes the card sent or received before its transfer ended. */
size_t sd_card_read(Device *device, uint8_t *data, size_t length);
size_t sd_card_write(Device *device, const uint8_t *data, size_t length);

#endif
