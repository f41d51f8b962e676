/* Tests the watchdog. The program boots three times: from power-on, after a software reset, and
 * after a time-out. Each time it checks the cause that the watchdog reports. */
#include "imx27.h"
#include "runtime.h"

#define BOOT_COUNT 0xFFFF8000u /* SRAM, which no reset or loader touches */

#define WCR_IDLE   0x0030u
#define WCR_ENABLE 0x0004u

int main(void)
{
    static const uint16_t causes[] = {0x10, 0x01, 0x02};
    uint32_t boot = read32(BOOT_COUNT);

    write32(BOOT_COUNT, boot + 1);
    if (!CHECK_RANGE(boot, 0, 2) || !CHECK_EQUAL(read16(WATCHDOG_WRSR), causes[boot]) ||
        !CHECK_EQUAL(read16(WATCHDOG_WCR), WCR_IDLE) || boot == 2) {
        return 0;
    }
    write16(WATCHDOG_WCR, boot == 0 ? 0 : WCR_IDLE | WCR_ENABLE);
    halt(); /* a reset is coming, so the emulator must not exit here */
}
