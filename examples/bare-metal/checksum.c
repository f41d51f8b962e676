/* The translator lesson: a guest program with one small loop, checksum() in checksum-loop.S. */
#include "console.h"

uint32_t checksum(const char *text);

int main(void)
{
    uint32_t sum = checksum("emu-arm");

    console_init();
    put_text("checksum ");
    put_decimal(sum);
    put_char('\n');
    return 0;
}
