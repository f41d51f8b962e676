/* A Hamming code, which locates a single flipped bit.
 *
 * Number the protected bits from 0. The low half of the code is the XOR of the numbers of all bits
 * that are 0, and the high half is the XOR of those numbers' complements. If bit n flips, the
 * stored and the recomputed code then differ by n in the low half and by ~n in the high half.
 * The code is stored inverted, so that an erased sector (all ones) has a valid code. */
#include "hw/nand/ecc.h"

typedef struct Code {
    uint32_t length;   /* how many bytes are protected */
    uint32_t width;    /* how many bits are needed to number their bits */
    uint32_t position; /* where the code starts among the spare bytes */
    uint32_t size;     /* of the code, in bytes */
} Code;

static const Code data_code = {
    .length = NAND_SECTOR_DATA_SIZE, .width = 12, .position = 6, .size = 3};
static const Code spare_code = {.length = 3, .width = 5, .position = 9, .size = 2};

static uint32_t parity(uint32_t bits)
{
    return (uint32_t)__builtin_parity(bits);
}

/* A bit's number is its byte's index (the row), followed by its three-bit position (the column). */
static uint32_t compute(const Code *code, const uint8_t *bytes)
{
    uint32_t columns = 0;
    uint32_t rows = 0;

    for (uint32_t i = 0; i < code->length; i++) {
        uint8_t zeros = (uint8_t)~bytes[i];

        columns ^= zeros;
        rows ^= i & -parity(zeros);
    }
    uint32_t numbers = rows << 3 | parity(columns & 0xF0) << 2 | parity(columns & 0xCC) << 1 |
                       parity(columns & 0xAA);
    uint32_t complements = numbers ^ (parity(columns) ? (1u << code->width) - 1 : 0);

    return complements << code->width | numbers;
}

static void protect(const Code *code, const uint8_t *bytes, uint8_t *spare)
{
    uint32_t inverted = ~compute(code, bytes);

    for (uint32_t i = 0; i < code->size; i++) {
        spare[code->position + i] = (uint8_t)(inverted >> 8 * i);
    }
}

static EccResult correct(const Code *code, uint8_t *bytes, const uint8_t *spare)
{
    uint32_t half = (1u << code->width) - 1;
    uint32_t difference = compute(code, bytes);

    for (uint32_t i = 0; i < code->size; i++) {
        difference ^= (uint32_t)(uint8_t)~spare[code->position + i] << 8 * i;
    }
    uint32_t number = difference & half;

    if (difference == 0) {
        return ECC_CLEAN;
    }
    if ((difference >> code->width) == (number ^ half) && number / 8 < code->length) {
        bytes[number / 8] ^= (uint8_t)(1u << number % 8);
        return ECC_CORRECTED;
    }
    /* A single differing bit is an error in the code itself. */
    return __builtin_popcount(difference) == 1 ? ECC_CORRECTED : ECC_UNCORRECTABLE;
}

void nand_ecc_protect_data(const uint8_t *data, uint8_t *spare)
{
    protect(&data_code, data, spare);
}

void nand_ecc_protect_spare(uint8_t *spare)
{
    protect(&spare_code, spare, spare);
}

EccResult nand_ecc_correct_data(uint8_t *data, const uint8_t *spare)
{
    return correct(&data_code, data, spare);
}

EccResult nand_ecc_correct_spare(uint8_t *spare)
{
    return correct(&spare_code, spare, spare);
}
