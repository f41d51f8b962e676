/* Each UART sends its own number. */
#include "imx27.h"
#include "runtime.h"

int main(void)
{
    static const uint32_t bases[] = {0x1000A000, 0x1000B000, 0x1000C000,
                                     0x1000D000, 0x1001B000, 0x1001C000};

    for (uint32_t i = 0; i < sizeof(bases) / sizeof(bases[0]); i++) {
        write32(bases[i] + UCR2, UCR2_8N1);
        write32(bases[i] + UCR1, UCR1_UARTEN);
        write32(bases[i] + UTXD, '1' + i);
    }
    halt();
}
