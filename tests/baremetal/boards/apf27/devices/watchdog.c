/* Three lives: from power-on, after a software reset, and after a time-out. */
#include "imx27.h"
#include "runtime.h"

#define LIVES 0xFFFF8000u /* SRAM, which no reset or loader touches */

#define WCR_IDLE   0x0030u
#define WCR_ENABLE 0x0004u

int main(void)
{
    static const uint16_t causes[] = {0x10, 0x01, 0x02};
    uint32_t life = read32(LIVES);

    write32(LIVES, life + 1);
    if (!CHECK_RANGE(life, 0, 2) || !CHECK_EQUAL(read16(WATCHDOG_WRSR), causes[life]) ||
        !CHECK_EQUAL(read16(WATCHDOG_WCR), WCR_IDLE) || life == 2) {
        return 0;
    }
    write16(WATCHDOG_WCR, life == 0 ? 0 : WCR_IDLE | WCR_ENABLE);
    halt(); /* the emulator must not take this for the end */
}
