/* What the tests of the i.MX27's devices share: a rig with an APF27Dev, and some of its addresses.
 * Registers and bits have the names that the chip's reference manual gives them. */
#ifndef TESTS_UNIT_HW_APF27_RIG_H
#define TESTS_UNIT_HW_APF27_RIG_H

#include "../../support/rig.h"

#define AITC     0x10040000u /* the interrupt controller */
#define CCM      0x10027000u /* the clock controller module */
#define SYSCTRL  0x10027800u /* system control */
#define GPT1     0x10003000u /* the first general-purpose timer */
#define UART1    0x1000A000u
#define WATCHDOG 0x10002000u

static inline Rig *apf27_at_power_on(uint32_t ram_size)
{
    return rig_new_board(board_type_named("apf27dev"), ram_size);
}

/* An APF27Dev whose devices are set up as a boot loader, or -kernel, leaves them. */
static inline Rig *apf27_rig(void)
{
    Rig *rig = apf27_at_power_on(4 * MIB);

    board_skip_boot_loader(rig->board);
    return rig;
}

/* The levels of the interrupt controller's 64 inputs, from its registers INTSRCH and INTSRCL. */
static inline uint64_t interrupt_requests(Rig *rig)
{
    return (uint64_t)read32(rig, AITC + 0x48) << 32 | read32(rig, AITC + 0x4C);
}

static inline bool is_requesting(Rig *rig, unsigned source)
{
    return interrupt_requests(rig) >> source & 1;
}

#endif
