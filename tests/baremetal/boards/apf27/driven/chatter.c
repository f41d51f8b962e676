/* Prints a timer's count so many times that the output overflows a pipe's buffer. */
#include "imx27.h"
#include "runtime.h"

int main(void)
{
    write32(CCM_PCCR0, PCCR0_GPT(1));
    write32(GPT1 + TCTL, TCTL_TEN | TCTL_PERCLK | TCTL_FREE_RUN);
    for (uint32_t line = 0; line < 20000; line++) {
        print_hex(read32(GPT1 + TCN));
        print("\n");
    }
    CHECK(read32(GPT1 + TCN) > 0);
    return 0;
}
