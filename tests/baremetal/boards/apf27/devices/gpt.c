/* Tests that each general-purpose timer (GPT) wakes the CPU through its own interrupt, in restart
 * mode and in free-running mode. */
#include "imx27.h"
#include "runtime.h"

static const struct {
    uint32_t base;
    uint32_t interrupt;
} timers[] = {
    {0x10003000, 26}, {0x10004000, 25}, {0x10005000, 24},
    {0x10019000, 4},  {0x1001A000, 3},  {0x1001F000, 2},
};

#define COMPARE 16625 /* a millisecond */

static uint32_t count_at_interrupt(uint32_t base, uint32_t interrupt)
{
    wait_for_interrupt();
    CHECK_EQUAL(read32(AITC_NIVECSR) >> 16, interrupt);
    CHECK_EQUAL(read32(base + TSTAT), 1);
    write32(base + TSTAT, 1);
    return read32(base + TCN);
}

static void check_timer(uint32_t base, uint32_t interrupt)
{
    write32(AITC_INTENNUM, interrupt);
    write32(base + TCMP, COMPARE);
    write32(base + TCTL, TCTL_TEN | TCTL_PERCLK | TCTL_COMP_EN);
    for (uint32_t period = 0; period < 3; period++) {
        CHECK_RANGE(count_at_interrupt(base, interrupt), 0, COMPARE);
    }

    write32(base + TCTL, TCTL_SWR);
    write32(base + TCMP, COMPARE);
    write32(base + TCTL, TCTL_TEN | TCTL_PERCLK | TCTL_COMP_EN | TCTL_FREE_RUN);
    CHECK_RANGE(count_at_interrupt(base, interrupt), COMPARE, UINT32_MAX);
    CHECK_EQUAL(read32(AITC_NIVECSR), UINT32_MAX);
    write32(AITC_INTDISNUM, interrupt);
}

int main(void)
{
    for (uint32_t i = 0; i < sizeof(timers) / sizeof(timers[0]); i++) {
        write32(CCM_PCCR0, PCCR0_GPT(i + 1));
        check_timer(timers[i].base, timers[i].interrupt);
    }
    return 0;
}
