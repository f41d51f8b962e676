/* Tests that the peripheral clock PERCLK1 follows the settings of the clock controller. Timer GPT1
 * counts PERCLK1, and GPT2 counts the 32 kHz crystal for reference. Also checks two system control
 * registers. */
#include "imx27.h"
#include "runtime.h"

#define CRYSTAL_HZ 32768

/* GPT1 is read between two reads of the crystal's count, so that a pause of the host can only
 * widen the bounds. */
typedef struct Sample {
    uint32_t crystal_before;
    uint32_t perclk;
    uint32_t crystal_after;
} Sample;

static Sample sample(void)
{
    Sample result;

    result.crystal_before = read32(GPT2 + TCN);
    result.perclk = read32(GPT1 + TCN);
    result.crystal_after = read32(GPT2 + TCN);
    return result;
}

static void check_perclk(uint64_t hz)
{
    Sample start = sample();

    while (read32(GPT2 + TCN) - start.crystal_after < CRYSTAL_HZ / 20) {
    }
    Sample end = sample();
    CHECK_RANGE(end.perclk - start.perclk,
                (end.crystal_before - start.crystal_after - 2) * hz / CRYSTAL_HZ,
                (end.crystal_after - start.crystal_before + 2) * hz / CRYSTAL_HZ);
}

int main(void)
{
    CHECK_EQUAL(read32(SYSCTRL_CHIP_ID) >> 12, 0x28821);
    write32(SYSCTRL_FMCR, 0xFFFFFFF9);
    CHECK_EQUAL(read32(SYSCTRL_FMCR), 0xFFFFFFF9);
    CHECK_EQUAL(read32(CCM_CSCR), 0x4300810D);

    write32(CCM_PCCR0, PCCR0_GPT(1) | PCCR0_GPT(2));
    write32(GPT1 + TCTL, TCTL_TEN | TCTL_PERCLK | TCTL_FREE_RUN);
    write32(GPT2 + TCTL, TCTL_TEN | TCTL_CLK32 | TCTL_FREE_RUN);
    check_perclk(16625000);
    write8(CCM_PCDR1, 63);
    check_perclk(16625000 / 4);
    write32(CCM_PCCR0, PCCR0_GPT(2));
    check_perclk(0);

    /* This bit shows the crystal's level; the test hangs unless it goes both ways. */
    while (read32(CCM_CCSR) & 0x8000) {
    }
    while (!(read32(CCM_CCSR) & 0x8000)) {
    }
    return 0;
}
