/* An SD memory card: insertion, removal and data transfers. card-commands.c starts the transfers.
 * High-speed mode, passwords, write-protect groups and SPI mode are not modelled.
 *
 * When the host's disk fails the transfer still runs to its end, as with a real card whose flash
 * fails, and the next response reports the error. */
#include "card-state.h"

#include <string.h>

void sd_card_power_on(SdCard *card)
{
    *card = (SdCard){.device = card->device,
                     .drive = card->drive,
                     .detect_switch = card->detect_switch,
                     .pull_up = card->pull_up,
                     .block_length = SD_BLOCK_SIZE};
}

static bool is_within_card(SdCard *card, size_t length)
{
    uint64_t capacity = sd_card_capacity(card);
    bool is_within = card->offset <= capacity && length <= capacity - card->offset;

    card->errors |= is_within ? 0 : SD_OUT_OF_RANGE;
    return is_within;
}

static void fetch(SdCard *card, uint8_t *data, size_t length)
{
    if (!is_within_card(card, length)) {
        memset(data, 0, length);
    } else if (!drive_read(card->drive, card->offset, data, length)) {
        card->errors |= SD_CARD_ECC_FAILED;
    }
    card->offset += length;
}

void sd_card_fetch_block(SdCard *card)
{
    fetch(card, card->block, card->block_length);
    card->block_position = 0;
    card->block_end = card->block_length;
}

static void store(SdCard *card, const uint8_t *data, size_t length)
{
    if (drive_medium(card->drive).read_only) {
        card->errors |= SD_WP_VIOLATION;
    } else if (!(card->errors & SD_ERROR) && is_within_card(card, length)) {
        if (drive_write(card->drive, card->offset, data, length)) {
            card->blocks_written += (uint32_t)(length / SD_BLOCK_SIZE);
        } else {
            card->errors |= SD_ERROR;
        }
    }
    card->offset += length;
    card->state = card->is_multiple ? SD_RECEIVING : SD_TRANSFER;
}

/* How many of the next `length` bytes can move straight between the controller and the drive,
 * without a copy in card->block: whole blocks of a multi-block transfer, up to the card's end. */
static size_t whole_blocks(const SdCard *card, size_t length)
{
    uint64_t capacity = sd_card_capacity(card);
    uint64_t room = capacity - MIN(capacity, card->offset);

    return card->is_multiple ? MIN(length, room) / card->block_length * card->block_length : 0;
}

static size_t send_some(SdCard *card, uint8_t *data, size_t length)
{
    if (card->block_position == card->block_end) {
        size_t direct = whole_blocks(card, length);

        if (direct > 0) {
            fetch(card, data, direct);
            return direct;
        }
        sd_card_fetch_block(card);
    }
    size_t count = MIN(length, (size_t)(card->block_end - card->block_position));

    memcpy(data, card->block + card->block_position, count);
    card->block_position += (uint16_t)count;
    if (card->block_position == card->block_end && !card->is_multiple) {
        card->state = SD_TRANSFER;
    }
    return count;
}

static size_t receive_some(SdCard *card, const uint8_t *data, size_t length)
{
    size_t direct = card->block_position == 0 ? whole_blocks(card, length) : 0;

    if (direct > 0) {
        store(card, data, direct);
        return direct;
    }
    size_t count = MIN(length, SD_BLOCK_SIZE - card->block_position);

    memcpy(card->block + card->block_position, data, count);
    card->block_position += (uint16_t)count;
    if (card->block_position == SD_BLOCK_SIZE) {
        card->block_position = 0;
        store(card, card->block, SD_BLOCK_SIZE);
    }
    return count;
}

bool sd_card_is_sending(const Device *device)
{
    return device && ((const SdCard *)device)->state == SD_SENDING;
}

bool sd_card_is_receiving(const Device *device)
{
    return device && ((const SdCard *)device)->state == SD_RECEIVING;
}

size_t sd_card_read(Device *device, uint8_t *data, size_t length)
{
    size_t done = 0;

    while (done < length && sd_card_is_sending(device)) {
        done += send_some((SdCard *)device, data + done, length - done);
    }
    return done;
}

size_t sd_card_write(Device *device, const uint8_t *data, size_t length)
{
    size_t done = 0;

    while (done < length && sd_card_is_receiving(device)) {
        done += receive_some((SdCard *)device, data + done, length - done);
    }
    return done;
}

static void drive_detect_lines(const SdCard *card)
{
    bool present = drive_medium(card->drive).present;

    irq_set(&card->detect_switch, present);
    irq_set(&card->pull_up, present);
}

static void card_reset(Device *device)
{
    sd_card_power_on((SdCard *)device);
    drive_detect_lines((SdCard *)device);
}

static void medium_changed(void *opaque)
{
    card_reset(opaque);
}

void sd_card_connect(Device *device, Drive *drive, IrqLine detect_switch, IrqLine pull_up)
{
    SdCard *card = (SdCard *)device;

    card->drive = drive;
    card->detect_switch = detect_switch;
    card->pull_up = pull_up;
    drive_watch(drive, medium_changed, card);
}

static void card_after_load(Device *device)
{
    SdCard *card = (SdCard *)device;

    card->state &= SD_INACTIVE;
    card->block_length = CLAMP(card->block_length, 1, SD_BLOCK_SIZE);
    card->block_end = MIN(card->block_end, SD_BLOCK_SIZE);
    card->block_position =
        MIN(card->block_position, card->state == SD_SENDING ? card->block_end : SD_BLOCK_SIZE);
    drive_detect_lines(card);
}

static const StateField card_state[] = {
    STATE_NUMBER("state", SdCard, state),
    STATE_NUMBER("errors", SdCard, errors),
    STATE_NUMBER("relative_address", SdCard, relative_address),
    STATE_BOOL("expects_application_command", SdCard, expects_application_command),
    STATE_BOOL("host_knows_version_2", SdCard, host_knows_version_2),
    STATE_BOOL("wide_bus", SdCard, has_wide_bus),
    STATE_NUMBER("block_length", SdCard, block_length),
    STATE_NUMBER("erase_first", SdCard, erase_first),
    STATE_NUMBER("erase_last", SdCard, erase_last),
    STATE_NUMBER("erase_step", SdCard, erase_step),
    STATE_BOOL("multiple", SdCard, is_multiple),
    STATE_NUMBER("blocks_written", SdCard, blocks_written),
    STATE_NUMBER("offset", SdCard, offset),
    STATE_BUFFER("block", SdCard, block),
    STATE_NUMBER("block_position", SdCard, block_position),
    STATE_NUMBER("block_end", SdCard, block_end),
    STATE_END,
};

const DeviceType sd_card_type = {
    .name = "sd-card",
    .instance_size = sizeof(SdCard),
    .reset = card_reset,
    .state = card_state,
    .after_load = card_after_load,
};
