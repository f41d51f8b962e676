/* Firmware that polls the console. It waits for input, resets the UART as U-Boot does, and then
 * echoes each byte up to the first zero. The reset must not lose any input. */
#include "runtime.h"

static void wait_for_input(void)
{
    while (read32(CONSOLE_UART + UART_STATUS) & UART_RX_EMPTY) {
    }
}

static char receive(void)
{
    wait_for_input();
    return (char)read32(CONSOLE_UART + UART_RECEIVE);
}

int main(void)
{
    wait_for_input();
    uart_reset(CONSOLE_UART);
    CHECK(read32(CONSOLE_UART + UART_STATUS) & UART_RX_EMPTY);
    uart_enable(CONSOLE_UART);

    for (char byte = receive(); byte; byte = receive()) {
        print_char(byte);
    }
    return 0;
}
