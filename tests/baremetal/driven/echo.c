/* Polling firmware: reset UART1 as U-Boot does, then echo bytes up to the first zero. */
#include "../devices/imx27.h"
#include "runtime.h"

static char receive(void)
{
    while (read32(UART1 + UTS) & UTS_RXEMPTY) {
    }
    return (char)read32(UART1 + URXD);
}

int main(void)
{
    while (read32(UART1 + UTS) & UTS_RXEMPTY) {
    }
    write32(UART1 + UCR1, 0);
    write32(UART1 + UCR2, 0);
    CHECK(read32(UART1 + UTS) & UTS_RXEMPTY);
    write32(UART1 + UCR2, UCR2_8N1);
    write32(UART1 + UCR1, UCR1_UARTEN);

    for (char byte = receive(); byte; byte = receive()) {
        print_char(byte);
    }
    return 0;
}
