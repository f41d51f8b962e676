/* The registers in which an SD card describes itself. Field names and bit numbers are those of the
 * SD "Physical Layer Simplified Specification". */
#include "hw/sd/registers.h"

#include <glib.h>
#include <string.h>

#define LARGEST_STANDARD_CARD (UINT64_C(2) << 30)
#define STANDARD_UNITS        4096u /* the most that C_SIZE can count */
#define HIGH_CAPACITY_SHIFT   19u

/* Command classes: basic, read, application and switch on all cards; write and erase on some. */
#define CLASSES_OF_ALL_CARDS 0x505u
#define CLASSES_FOR_WRITING  0x030u

#define SCR_SIZE    8u
#define STATUS_SIZE 64u

/* ORs `value` into a big-endian register of `size` bytes, starting at bit `lowest`. */
static void put_bits(uint8_t *bytes, size_t size, uint32_t lowest, uint32_t value)
{
    for (uint32_t bit = lowest; value; bit++, value >>= 1) {
        bytes[size - 1 - bit / 8] |= (uint8_t)((value & 1) << bit % 8);
    }
}

uint8_t sd_check_byte(const uint8_t *bytes, size_t length)
{
    uint8_t crc = 0; /* in the upper seven bits */

    for (size_t i = 0; i < length; i++) {
        crc ^= bytes[i];
        for (uint32_t bit = 0; bit < 8; bit++) {
            crc = (uint8_t)(crc << 1 ^ (crc & 0x80 ? 0x12 : 0));
        }
    }
    return crc | 1;
}

bool sd_is_high_capacity(uint64_t capacity)
{
    return capacity > LARGEST_STANDARD_CARD;
}

/* The CSD counts the capacity in units of 2 to this power. */
static uint32_t unit_shift(uint64_t size)
{
    uint32_t shift = 11;

    while (shift < HIGH_CAPACITY_SHIFT && size > (uint64_t)STANDARD_UNITS << shift) {
        shift++;
    }
    return shift;
}

uint64_t sd_capacity_for(uint64_t image_size)
{
    uint64_t size = CLAMP(image_size, 1, SD_LARGEST_CARD);
    uint64_t unit = UINT64_C(1) << unit_shift(size);

    return (size + unit - 1) / unit * unit;
}

void sd_make_cid(uint8_t cid[SD_REGISTER_SIZE])
{
    /* Maker, customer, product name, revision 1.0, serial number 1, January 2024. They are the same
     * on every board. Guests can read them, so a change needs a new board revision. */
    static const uint8_t fields[SD_REGISTER_SIZE - 1] = {0x00, 'E', 'A', 'A', 'P', 'F',  '2', '7',
                                                         0x10, 0,   0,   0,   1,   0x01, 0x81};

    memcpy(cid, fields, sizeof(fields));
    cid[sizeof(fields)] = sd_check_byte(cid, sizeof(fields));
}

/* A read-only card also lacks the write command class, because that is what Linux checks. */
void sd_make_csd(uint8_t csd[SD_REGISTER_SIZE], uint64_t capacity, bool read_only)
{
    bool is_high = sd_is_high_capacity(capacity);
    uint32_t shift = unit_shift(capacity);
    uint32_t last_unit = (uint32_t)(capacity >> shift) - 1;
    uint32_t block_shift = !is_high && shift == HIGH_CAPACITY_SHIFT ? 10 : 9;
    const struct {
        uint32_t lowest;
        uint32_t value;
    } fields[] = {
        {126, is_high},                                                     /* CSD_STRUCTURE */
        {112, 0x0E},                                                        /* TAAC: 1 ms */
        {96, 0x32},                                                         /* TRAN_SPEED: 25 MHz */
        {84, CLASSES_OF_ALL_CARDS | (read_only ? 0 : CLASSES_FOR_WRITING)}, /* CCC */
        {80, block_shift},                                                  /* READ_BL_LEN */
        {79, !is_high},                                                     /* READ_BL_PARTIAL */
        {is_high ? 48 : 62, last_unit},                                     /* C_SIZE */
        {47, is_high ? 0 : shift - block_shift - 2},                        /* C_SIZE_MULT */
        {46, 1},                                                            /* ERASE_BLK_EN */
        {39, 0x7F},                                                         /* SECTOR_SIZE */
        {26, 2},                                                            /* R2W_FACTOR */
        {22, block_shift},                                                  /* WRITE_BL_LEN */
        {13, read_only},                                                    /* PERM_WRITE_PROTECT */
    };

    memset(csd, 0, SD_REGISTER_SIZE);
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
        put_bits(csd, SD_REGISTER_SIZE, fields[i].lowest, fields[i].value);
    }
    csd[SD_REGISTER_SIZE - 1] = sd_check_byte(csd, SD_REGISTER_SIZE - 1);
}

size_t sd_make_scr(uint8_t *block)
{
    put_bits(block, SCR_SIZE, 56, 2); /* version 2.00; erased blocks read as zero */
    put_bits(block, SCR_SIZE, 48, 5); /* buses of one and four bits */
    return SCR_SIZE;
}

size_t sd_make_status(uint8_t *block, bool wide_bus)
{
    put_bits(block, STATUS_SIZE, 510, wide_bus ? 2 : 0);
    return STATUS_SIZE;
}

/* The answer to CMD6. Each of the six groups has only function 0; asking for 15 means "keep". */
size_t sd_make_switch_status(uint8_t *block, uint32_t argument)
{
    put_bits(block, STATUS_SIZE, 496, 100); /* maximum current, in mA */
    for (uint32_t group = 0; group < 6; group++) {
        uint32_t wanted = argument >> 4 * group & 0xF;

        put_bits(block, STATUS_SIZE, 400 + 16 * group, 0x8001);
        put_bits(block, STATUS_SIZE, 376 + 4 * group, wanted == 0 || wanted == 0xF ? 0 : 0xF);
    }
    return STATUS_SIZE;
}
