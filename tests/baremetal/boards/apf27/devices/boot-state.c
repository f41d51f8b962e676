/* Tests the registers from which a boot loader, such as barebox, learns about the board when
 * -kernel has started it. */
#include "imx27.h"
#include "runtime.h"

#define GPCR_NAND_BOOT 0x00030000u
#define SDRAM_64_MIB   0x82126485u /* U-Boot's value: 13 row bits, 9 column bits, 32 data bits */

int main(void)
{
    CHECK_EQUAL(read32(SYSCTRL_GPCR), GPCR_NAND_BOOT);
    write32(SYSCTRL_GPCR, 0x00050F08); /* the boot pins are read-only */
    CHECK_EQUAL(read32(SYSCTRL_GPCR), GPCR_NAND_BOOT | 0x0F08);
    CHECK_EQUAL(read32(SYSCTRL_FMCR), 0xFFFFFFFB);
    CHECK_EQUAL(read32(ESDCTL0), SDRAM_64_MIB);
    CHECK_EQUAL(read32(ESDCTL1), SDRAM_64_MIB);
    return 0;
}
