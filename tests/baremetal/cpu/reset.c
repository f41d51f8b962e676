/* The reset exception, which the watchdog raises, returns CP15 to its initial state. */
#include "paging.h"

#define BOOT_COUNT ((uint32_t)SCRATCH)
#define SETTINGS   (CONTROL_ALIGNMENT | CONTROL_SYSTEM | CONTROL_HIGH_VECTORS | CONTROL_L4)
#define FUNCTION   (BOOT_COUNT + 4 * KIB)
#define MOV_R0     0xE3A00000u
#define BX_LR      0xE12FFF1Eu

int main(void)
{
    uint32_t boots = read32(BOOT_COUNT);

    CHECK_EQUAL(read_cpsr() & 0xFF, PSR_I | PSR_F | MODE_SVC);
    CHECK_EQUAL(CP15_READ(CP15_CONTROL) & SETTINGS, 0);
    CHECK_EQUAL(CP15_READ(CP15_FCSE_PID), 0);

    /* Neither a TLB entry nor translated code from before the reset may survive. */
    FIRST_LEVEL_TABLE[AREA / MIB] = section(SCRATCH + (boots + 1) * MIB, 0, AP_FULL);
    write32((uint32_t)SCRATCH + (boots + 1) * MIB, ~boots);
    CHECK_EQUAL(read32(AREA), ~boots);
    write32(FUNCTION, MOV_R0 | boots);
    write32(FUNCTION + 4, BX_LR);
    CHECK_EQUAL(((uint32_t(*)(void))FUNCTION)(), boots);

    /* RESET_REGISTER does not exist on QEMU's board, so there only the first boot is checked. */
    if (boots == 2 || on_qemu()) {
        return 0;
    }
    write32(BOOT_COUNT, boots + 1);
    set_control(SETTINGS, true);
    CP15_WRITE(CP15_FCSE_PID, 0x02000000);
    /* Reset from user mode (0x10), so that the next boot shows that the mode was reset too. */
    __asm__ volatile("msr cpsr_c, #0x10; strh %0, [%1]; 1: b 1b"
                     :
                     : "r"(RESET_VALUE), "r"(RESET_REGISTER));
    return 0;
}
