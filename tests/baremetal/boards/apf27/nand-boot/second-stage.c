/* The program that first-stage.S loads. The test appends two more NAND blocks, filled with the
 * words 0, 1, 2 and so on, so that this program can check that they were loaded correctly. */
#include "imx27.h"
#include "runtime.h"

#define COUNTING_WORDS 0xA0028000u
#define WORD_COUNT     0x10000u

#define FUSE(bank, row) (0x10028800u + 0x400 * (bank) + 4 * (row))

int main(void)
{
    uint32_t right = 0;

    for (uint32_t i = 0; i < WORD_COUNT; i++) {
        right += read32(COUNTING_WORDS + 4 * i) == i;
    }
    CHECK_EQUAL(right, WORD_COUNT);
    CHECK_EQUAL(read32(ESDCTL0), 0x82126080);
    /* Both the boot pins and the controller's setting must say: 16-bit NAND with 2 KiB pages. */
    CHECK_EQUAL((read32(SYSCTRL_GPCR) & 0xF0000) | (read32(SYSCTRL_FMCR) & 0x30), 0x30030);
    CHECK_EQUAL(read32(FUSE(1, 8)), 1);
    CHECK_EQUAL(read32(FUSE(1, 9)), 1);
    return 0;
}
