/* The registers in which an SD card describes itself, most significant byte first. */
#ifndef HW_SD_REGISTERS_H
#define HW_SD_REGISTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SD_BLOCK_SIZE    512u
#define SD_LARGEST_CARD  (UINT64_C(2047) << 30)
#define SD_REGISTER_SIZE 16u

/* Above 2 GiB a card is "high capacity" (SDHC), and counts addresses in blocks, not in bytes. */
bool sd_is_high_capacity(uint64_t capacity);

/* The smallest capacity that the CSD register can express and that holds an image of this size. */
uint64_t sd_capacity_for(uint64_t image_size);

/* The card identification (CID) and card-specific data (CSD), which are sent as responses. */
void sd_make_cid(uint8_t cid[SD_REGISTER_SIZE]);
void sd_make_csd(uint8_t csd[SD_REGISTER_SIZE], uint64_t capacity, bool read_only);

/* The configuration register (SCR) and two status records, which are sent as data blocks. `block`
 * must be zeroed. Each function returns the number of bytes that it has filled in. */
size_t sd_make_scr(uint8_t *block);
size_t sd_make_status(uint8_t *block, bool wide_bus);
size_t sd_make_switch_status(uint8_t *block, uint32_t argument);

/* The last byte of a response: its CRC7 and the end bit. */
uint8_t sd_check_byte(const uint8_t *bytes, size_t length);

#endif
