/* A driver for the UART that polls: it asks again and again until the UART is ready. */
#include "console.h"

#include "imx27.h"

#define BAUD 115200u

/* 115200 baud, 8 data bits, no parity, 1 stop bit. */
void console_init(void)
{
    UCR2 = 0; /* reset the UART, and wait until that is done */
    while (!(UCR2 & UCR2_SRST)) {
    }

    /* The baud rate is the clock / 16 x (UBIR + 1) / (UBMR + 1). */
    UFCR = (UFCR & ~UFCR_RFDIV) | UFCR_BY_1;
    UBIR = 16 - 1;
    UBMR = PERCLK1_HZ / BAUD - 1;

    UCR2 = UCR2_SRST | UCR2_RXEN | UCR2_TXEN | UCR2_WS | UCR2_IRTS;
    UCR1 = UCR1_UARTEN;
}

static void send(char character)
{
    while (UTS & UTS_TXFULL) {
    }
    UTXD = (uint8_t)character;
}

/* A terminal needs two characters for a new line: back to the left, and down. */
void put_char(char character)
{
    if (character == '\n') {
        send('\r');
    }
    send(character);
}

char get_char(void)
{
    while (UTS & UTS_RXEMPTY) {
    }
    char character = (char)(URXD & 0xFF); /* the higher bits are error flags */

    return character == '\r' ? '\n' : character; /* the Enter key sends \r */
}

void put_text(const char *text)
{
    while (*text) {
        put_char(*text++);
    }
}

void put_decimal(uint32_t value)
{
    if (value >= 10) {
        put_decimal(value / 10);
    }
    put_char((char)('0' + value % 10));
}

void put_hex(uint32_t value)
{
    put_text("0x");
    for (int shift = 28; shift >= 0; shift -= 4) {
        put_char("0123456789abcdef"[(value >> shift) & 0xF]);
    }
}
