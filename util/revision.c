/* The table of what differs between the board's revisions. */
#include "util/revision.h"

/* The revision that brought each fix. A row never changes once it has been released. */
static const uint32_t first_revision_with[FIX_COUNT] = {
    [FIX_CPU_ID] = 2,              /* the CPU is r0p4, not r0p5 */
    [FIX_CPU_DEBUG_REGISTERS] = 2, /* CP14, and CP15's c15 with any opcode */
    [FIX_SEMIHOSTING_HLT] = 2,     /* hlt is a semihosting call too */
    [FIX_UART_WAKE] = 2,           /* a start bit sets USR2.WAKE and USR1.AWAKE */
    [FIX_BOOT_MODE] = 2,           /* GPCR shows the boot pins */
    [FIX_SDRAM_SETUP] = 2,         /* ESDCTL0 and 1 at power-on and after -kernel */
};

bool revision_has_fix(uint32_t revision, Fix fix)
{
    return revision >= first_revision_with[fix];
}
