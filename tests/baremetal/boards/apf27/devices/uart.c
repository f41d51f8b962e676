/* Each UART, looped back on itself, fills its FIFO and raises its own interrupt. */
#include "imx27.h"
#include "runtime.h"

static const struct {
    uint32_t base;
    uint32_t interrupt;
} uarts[] = {
    {0x1000A000, 20}, {0x1000B000, 19}, {0x1000C000, 18},
    {0x1000D000, 17}, {0x1001B000, 49}, {0x1001C000, 48},
};

#define FIFO_SIZE 32

static void check_uart(uint32_t base, uint32_t interrupt)
{
    write32(AITC_INTENNUM, interrupt);
    write32(base + UCR1, UCR1_UARTEN | UCR1_RRDYEN);
    write32(base + UCR2, UCR2_8N1);
    write32(base + UTS, UTS_LOOP);
    for (uint32_t i = 0; i < FIFO_SIZE; i++) {
        write8(base + UTXD, 'A' + i);
    }
    write32(base + UTS, 0); /* end the loopback, so that UART1 can print failures */

    wait_for_interrupt();
    CHECK_EQUAL(read32(AITC_NIVECSR) >> 16, interrupt);
    CHECK(read32(base + USR2) & USR2_WAKE);
    for (uint32_t i = 0; i < FIFO_SIZE; i++) {
        CHECK_EQUAL(read32(base + URXD), URXD_CHARRDY | ('A' + i));
    }
    CHECK(read32(base + UTS) & UTS_RXEMPTY);
    CHECK_EQUAL(read32(AITC_NIVECSR), UINT32_MAX);
    write32(AITC_INTDISNUM, interrupt);
}

int main(void)
{
    for (uint32_t i = 0; i < sizeof(uarts) / sizeof(uarts[0]); i++) {
        check_uart(uarts[i].base, uarts[i].interrupt);
    }
    return 0;
}
