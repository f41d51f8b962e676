/* The state of an SD card, shared by card.c and card-commands.c. */
#ifndef HW_SD_CARD_STATE_H
#define HW_SD_CARD_STATE_H

#include "hw/sd/card.h"
#include "hw/sd/registers.h"
#include "util/bits.h"

/* The card's states, with the numbers that its status register gives them. */
typedef enum SdState {
    SD_IDLE,
    SD_READY,
    SD_IDENTIFYING,
    SD_STANDING_BY,
    SD_TRANSFER,
    SD_SENDING,
    SD_RECEIVING,
    SD_INACTIVE = 15,
} SdState;

/* Bits of the card's status register. */
#define SD_OUT_OF_RANGE    (1u << 31)
#define SD_ADDRESS_ERROR   (1u << 30)
#define SD_BLOCK_LEN_ERROR (1u << 29)
#define SD_ERASE_SEQ_ERROR (1u << 28)
#define SD_ERASE_PARAM     (1u << 27)
#define SD_WP_VIOLATION    (1u << 26) /* the card is write-protected */
#define SD_ILLEGAL_COMMAND (1u << 22)
#define SD_CARD_ECC_FAILED (1u << 21)
#define SD_ERROR           (1u << 19)
#define SD_CURRENT_STATE   BIT_RANGE(12, 9) /* an SdState */
#define SD_READY_FOR_DATA  (1u << 8)
#define SD_APP_CMD         (1u << 5) /* the command is, or announces, an application command */

typedef struct SdCard {
    Device device;
    Drive *drive;
    IrqLine detect_switch;
    IrqLine pull_up;

    uint8_t state;             /* an SdState */
    uint32_t errors;           /* status bits that the next response reports and clears */
    uint16_t relative_address; /* the RCA, by which commands address this card */
    bool expects_application_command;
    bool host_knows_version_2;
    bool has_wide_bus; /* four data lines, not one */
    uint16_t block_length;
    uint64_t erase_first; /* byte offsets */
    uint64_t erase_last;
    uint8_t erase_step; /* how many of erase_first and erase_last the guest has set */

    bool is_multiple; /* the transfer goes on, block after block, until a stop command */
    uint32_t blocks_written;
    uint64_t offset; /* of the next block to fetch or store */
    uint8_t block[SD_BLOCK_SIZE];
    uint16_t block_position; /* of the next byte in `block` */
    uint16_t block_end;      /* while sending: how many bytes `block` holds */
} SdCard;

static inline uint64_t sd_card_capacity(const SdCard *card)
{
    return sd_capacity_for(drive_medium(card->drive).size);
}

void sd_card_power_on(SdCard *card);

/* Reads the block at card->offset into card->block, ready to be sent. */
void sd_card_fetch_block(SdCard *card);

#endif
