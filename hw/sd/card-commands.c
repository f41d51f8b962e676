/* The commands of an SD memory card: a table, and one function for each command. They follow
 * version 2.00 of the SD "Physical Layer Simplified Specification". */
#include "card-state.h"

#include <string.h>

#include "util/log.h"

/* Kinds of response, with the specification's names for them. */
typedef enum Reply {
    REPLY_NONE,
    REPLY_STATUS,     /* R1 */
    REPLY_CID,        /* R2 */
    REPLY_CSD,        /* R2 */
    REPLY_CONDITIONS, /* R3: the operating conditions register (OCR) */
    REPLY_ADDRESS,    /* R6 */
    REPLY_ECHO,       /* R7 */
} Reply;

typedef struct Command {
    uint32_t index;
    uint32_t states;   /* a bit for each state in which it is legal */
    bool is_addressed; /* the argument's upper half must be the card's relative address */
    Reply (*run)(SdCard *card, uint32_t argument);
} Command;

#define IN(state)     (1u << (state))
#define WHEN_SELECTED (IN(SD_TRANSFER) | IN(SD_SENDING) | IN(SD_RECEIVING))
#define WITH_ADDRESS  (IN(SD_STANDING_BY) | WHEN_SELECTED)

/* Fields of commands' arguments. */
#define ARGUMENT_ADDRESS  BIT_RANGE(31, 16) /* the relative address of the card that is meant */
#define INTERFACE_VOLTAGE BIT_RANGE(11, 8)  /* the host's supply: 1 for 2.7 to 3.6 V */
#define INTERFACE_ECHOED  BIT_RANGE(11, 0)  /* that field and a test pattern */
#define BUS_WIDTH         BIT_RANGE(1, 0)   /* 0 for one data line, 2 for four */

#define OCR_VOLTAGES      0x00FF8000u /* 2.7 to 3.6 V */
#define OCR_HIGH_CAPACITY (1u << 30)
#define OCR_POWERED_UP    (1u << 31)

static bool is_high_capacity(const SdCard *card)
{
    return sd_is_high_capacity(sd_card_capacity(card));
}

static uint64_t offset_of(const SdCard *card, uint32_t argument)
{
    return is_high_capacity(card) ? (uint64_t)argument * SD_BLOCK_SIZE : argument;
}

/* ---- Identification ---- */

static Reply go_idle(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    sd_card_power_on(card);
    return REPLY_NONE;
}

static Reply check_interface(SdCard *card, uint32_t argument)
{
    card->host_knows_version_2 = get_field(argument, INTERFACE_VOLTAGE) == 1;
    return card->host_knows_version_2 ? REPLY_ECHO : REPLY_NONE;
}

/* An argument with no voltage bits only reads the OCR. A high-capacity card never becomes ready
 * for a host that has not declared support for such cards. */
static Reply power_up(SdCard *card, uint32_t argument)
{
    bool host_knows_sdhc = card->host_knows_version_2 && (argument & OCR_HIGH_CAPACITY);

    if ((argument & OCR_VOLTAGES) && (host_knows_sdhc || !is_high_capacity(card))) {
        card->state = SD_READY;
    }
    return REPLY_CONDITIONS;
}

static Reply identify(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    card->state = SD_IDENTIFYING;
    return REPLY_CID;
}

static Reply publish_address(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    card->relative_address = (uint16_t)(card->relative_address % UINT16_MAX + 1);
    card->state = SD_STANDING_BY;
    return REPLY_ADDRESS;
}

static Reply send_cid(SdCard *card G_GNUC_UNUSED, uint32_t argument G_GNUC_UNUSED)
{
    return REPLY_CID;
}

static Reply send_csd(SdCard *card G_GNUC_UNUSED, uint32_t argument G_GNUC_UNUSED)
{
    return REPLY_CSD;
}

static Reply send_status(SdCard *card G_GNUC_UNUSED, uint32_t argument G_GNUC_UNUSED)
{
    return REPLY_STATUS;
}

static Reply select_card(SdCard *card, uint32_t argument)
{
    bool is_selected = get_field(argument, ARGUMENT_ADDRESS) == card->relative_address;

    card->state = is_selected ? SD_TRANSFER : SD_STANDING_BY;
    return is_selected ? REPLY_STATUS : REPLY_NONE;
}

static Reply go_inactive(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    card->state = SD_INACTIVE;
    return REPLY_NONE;
}

static Reply expect_application_command(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    card->expects_application_command = true;
    return REPLY_STATUS;
}

static Reply set_bus_width(SdCard *card, uint32_t argument)
{
    card->has_wide_bus = get_field(argument, BUS_WIDTH) == 2;
    return REPLY_STATUS;
}

/* ---- Registers that are sent as data blocks ---- */

static uint8_t *empty_block(SdCard *card)
{
    return memset(card->block, 0, sizeof(card->block));
}

static Reply send_block(SdCard *card, size_t length)
{
    card->state = SD_SENDING;
    card->is_multiple = false;
    card->block_position = 0;
    card->block_end = (uint16_t)length;
    return REPLY_STATUS;
}

static Reply switch_function(SdCard *card, uint32_t argument)
{
    return send_block(card, sd_make_switch_status(empty_block(card), argument));
}

static Reply send_sd_status(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    return send_block(card, sd_make_status(empty_block(card), card->has_wide_bus));
}

static Reply send_scr(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    return send_block(card, sd_make_scr(empty_block(card)));
}

static Reply send_blocks_written(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    uint32_t count = GUINT32_TO_BE(card->blocks_written);

    memcpy(card->block, &count, sizeof(count));
    return send_block(card, sizeof(count));
}

/* ---- Reading, writing and erasing ---- */

static Reply set_block_length(SdCard *card, uint32_t argument)
{
    if (argument < 1 || argument > SD_BLOCK_SIZE) {
        card->errors |= SD_BLOCK_LEN_ERROR;
    } else if (!is_high_capacity(card)) {
        card->block_length = (uint16_t)argument;
    }
    return REPLY_STATUS;
}

static bool begin_transfer(SdCard *card, uint32_t argument, SdState state, bool is_multiple)
{
    card->offset = offset_of(card, argument);
    if (card->offset >= sd_card_capacity(card)) {
        card->errors |= SD_OUT_OF_RANGE;
    } else if (card->offset % SD_BLOCK_SIZE + card->block_length > SD_BLOCK_SIZE) {
        card->errors |= SD_ADDRESS_ERROR;
    } else if (state == SD_RECEIVING && card->block_length != SD_BLOCK_SIZE) {
        card->errors |= SD_BLOCK_LEN_ERROR;
    } else {
        card->state = state;
        card->is_multiple = is_multiple;
        card->block_position = card->block_end = 0;
        card->blocks_written = state == SD_RECEIVING ? 0 : card->blocks_written;
    }
    return card->state == state;
}

/* The block is read now, so that this command's response can report a failure. A multi-block read
 * reports failures in the response to its stop command instead. */
static Reply read_one(SdCard *card, uint32_t argument)
{
    if (begin_transfer(card, argument, SD_SENDING, false)) {
        sd_card_fetch_block(card);
    }
    return REPLY_STATUS;
}

static Reply read_many(SdCard *card, uint32_t argument)
{
    begin_transfer(card, argument, SD_SENDING, true);
    return REPLY_STATUS;
}

static Reply write_one(SdCard *card, uint32_t argument)
{
    begin_transfer(card, argument, SD_RECEIVING, false);
    return REPLY_STATUS;
}

static Reply write_many(SdCard *card, uint32_t argument)
{
    begin_transfer(card, argument, SD_RECEIVING, true);
    return REPLY_STATUS;
}

static Reply stop_transfer(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    card->state = SD_TRANSFER;
    return REPLY_STATUS;
}

/* An erase takes three commands, which must come in this order; `erase_step` counts them. */
static Reply set_erase_first(SdCard *card, uint32_t argument)
{
    card->erase_first = offset_of(card, argument) / SD_BLOCK_SIZE * SD_BLOCK_SIZE;
    card->erase_step = 1;
    return REPLY_STATUS;
}

static Reply set_erase_last(SdCard *card, uint32_t argument)
{
    card->erase_last = offset_of(card, argument) / SD_BLOCK_SIZE * SD_BLOCK_SIZE;
    card->errors |= card->erase_step == 1 ? 0 : SD_ERASE_SEQ_ERROR;
    card->erase_step = card->erase_step == 1 ? 2 : 0;
    return REPLY_STATUS;
}

static Reply erase(SdCard *card, uint32_t argument G_GNUC_UNUSED)
{
    if (card->erase_step != 2) {
        card->errors |= SD_ERASE_SEQ_ERROR;
    } else if (card->erase_last >= sd_card_capacity(card)) {
        card->errors |= SD_OUT_OF_RANGE;
    } else if (card->erase_first > card->erase_last) {
        card->errors |= SD_ERASE_PARAM;
    } else if (drive_medium(card->drive).read_only) {
        card->errors |= SD_WP_VIOLATION;
    } else if (!drive_erase(card->drive, card->erase_first,
                            card->erase_last - card->erase_first + SD_BLOCK_SIZE)) {
        card->errors |= SD_ERROR;
    }
    card->erase_step = 0;
    return REPLY_STATUS;
}

/* Each row has the command's number, the states that allow it, whether it names a card, and its
 * function. */
static const Command commands[] = {
    {0, ~IN(SD_INACTIVE), false, go_idle},
    {2, IN(SD_READY), false, identify},
    {3, IN(SD_IDENTIFYING) | IN(SD_STANDING_BY), false, publish_address},
    {6, IN(SD_TRANSFER), false, switch_function},
    {7, IN(SD_STANDING_BY) | IN(SD_TRANSFER) | IN(SD_SENDING), false, select_card},
    {8, IN(SD_IDLE), false, check_interface},
    {9, IN(SD_STANDING_BY), true, send_csd},
    {10, IN(SD_STANDING_BY), true, send_cid},
    {12, IN(SD_SENDING) | IN(SD_RECEIVING), false, stop_transfer},
    {13, WITH_ADDRESS, true, send_status},
    {15, WITH_ADDRESS, true, go_inactive},
    {16, IN(SD_TRANSFER), false, set_block_length},
    {17, IN(SD_TRANSFER), false, read_one},
    {18, IN(SD_TRANSFER), false, read_many},
    {24, IN(SD_TRANSFER), false, write_one},
    {25, IN(SD_TRANSFER), false, write_many},
    {32, IN(SD_TRANSFER), false, set_erase_first},
    {33, IN(SD_TRANSFER), false, set_erase_last},
    {38, IN(SD_TRANSFER), false, erase},
    {55, IN(SD_IDLE) | WITH_ADDRESS, true, expect_application_command},
    {0},
};

/* Command 55 announces an "application command": the next index is looked up here first. */
static const Command application_commands[] = {
    {6, IN(SD_TRANSFER), false, set_bus_width},
    {13, IN(SD_TRANSFER), false, send_sd_status},
    {22, IN(SD_TRANSFER), false, send_blocks_written},
    {23, IN(SD_TRANSFER), false, send_status}, /* a hint to erase ahead */
    {41, IN(SD_IDLE), false, power_up},
    {42, IN(SD_TRANSFER), false, send_status}, /* switches the pull-up, which stays on here */
    {51, IN(SD_TRANSFER), false, send_scr},
    {0},
};

static const Command *find_command(const Command *table, uint32_t index)
{
    while (table->run && table->index != index) {
        table++;
    }
    return table->run ? table : NULL;
}

/* REPLY_ADDRESS has room for only 16 bits of the status: three errors, and the lowest 13. */
static uint32_t short_status(uint32_t status)
{
    return bits(status, 23, 22) << 14 | bits(status, 19, 19) << 13 | bits(status, 12, 0);
}

/* The 32 bits of a short response. `status` has the state before the command, but no errors. */
static uint32_t reply_word(SdCard *card, Reply reply, uint32_t argument, uint32_t status)
{
    status |= card->errors;
    card->errors = 0;
    switch (reply) {
    case REPLY_CONDITIONS:
        return card->state == SD_IDLE ? OCR_VOLTAGES
                                      : OCR_VOLTAGES | OCR_POWERED_UP |
                                            (is_high_capacity(card) ? OCR_HIGH_CAPACITY : 0);
    case REPLY_ADDRESS:
        return (uint32_t)card->relative_address << 16 | short_status(status);
    case REPLY_ECHO:
        return get_field(argument, INTERFACE_ECHOED);
    default:
        return status;
    }
}

/* A response is the command's number, a word and a checksum. The OCR comes with all ones in place
 * of the number and the checksum. */
static size_t make_short_response(uint8_t *response, Reply reply, uint32_t index, uint32_t word)
{
    bool has_crc = reply != REPLY_CONDITIONS;
    uint32_t big_endian = GUINT32_TO_BE(word);

    response[0] = has_crc ? (uint8_t)index : 0x3F;
    memcpy(response + 1, &big_endian, sizeof(big_endian));
    response[5] = has_crc ? sd_check_byte(response, 5) : 0xFF;
    return SD_SHORT_RESPONSE;
}

static size_t run_command(SdCard *card, uint32_t index, uint32_t argument, uint8_t *response)
{
    const Command *application =
        card->expects_application_command ? find_command(application_commands, index) : NULL;
    const Command *command = application ? application : find_command(commands, index);
    uint32_t status = make_field(card->state, SD_CURRENT_STATE) | SD_READY_FOR_DATA;

    card->expects_application_command = false;
    if (!drive_medium(card->drive).present) {
        return 0;
    }
    if (!command || !(command->states & IN(card->state))) {
        if (card->state != SD_IDLE) { /* while idle, hosts probe for MMC and SDIO cards */
            LOG(LOG_GUEST_ERRORS, "%s: command %u is illegal in state %u", card->device.name, index,
                card->state);
        }
        card->errors |= SD_ILLEGAL_COMMAND;
        return 0;
    }
    if (command->is_addressed && get_field(argument, ARGUMENT_ADDRESS) != card->relative_address) {
        return 0;
    }
    Reply reply = command->run(card, argument);

    switch (reply) {
    case REPLY_NONE:
        return 0;
    case REPLY_CID:
        sd_make_cid(response);
        return SD_LONG_RESPONSE;
    case REPLY_CSD:
        sd_make_csd(response, sd_card_capacity(card), drive_medium(card->drive).read_only);
        return SD_LONG_RESPONSE;
    default:
        status |= application || card->expects_application_command ? SD_APP_CMD : 0;
        return make_short_response(response, reply, index,
                                   reply_word(card, reply, argument, status));
    }
}

size_t sd_card_command(Device *device, uint32_t index, uint32_t argument,
                       uint8_t response[SD_LONG_RESPONSE])
{
    return device ? run_command((SdCard *)device, index, argument, response) : 0;
}
