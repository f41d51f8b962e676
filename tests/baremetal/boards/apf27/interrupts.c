/* Implements runtime/interrupts.h for the APF27's i.MX27, and for the i.MX25 on QEMU's board. The
 * code treats their interrupt controllers alike, apart from the address. The alarm uses a
 * general-purpose timer (GPT) on the i.MX27, and a periodic interrupt timer (EPIT) on the
 * i.MX25. */
#include "interrupts.h"

#define IMX27_CONTROLLER 0x10040000u
#define IMX25_CONTROLLER 0x68000000u
#define ENABLE_LOW       0x14
#define TYPE_LOW         0x1C
#define PRIORITIES       0x20
#define FORCE_LOW        0x54
#define FORCE_FIQ        (1u << 5)

#define GPT         0x10003000u
#define GPT_SOURCE  (1u << 26)
#define GPT_COMPARE 0x08
#define GPT_STATUS  0x14
#define GPT_RESET   0x8000u
#define GPT_RUN     0x0113u /* free-running from PERCLK1, with the compare interrupt */

#define EPIT        0x53F94000u
#define EPIT_SOURCE (1u << 28)
#define EPIT_STATUS 0x04
#define EPIT_LOAD   0x08
#define EPIT_RUN    0x0100000Fu /* reloading, from the bus clock, with the compare interrupt */

static uint32_t controller(void)
{
    return on_qemu() ? IMX25_CONTROLLER : IMX27_CONTROLLER;
}

uint32_t priority_registers(void)
{
    return controller() + PRIORITIES;
}

uint32_t force_register(void)
{
    return controller() + FORCE_LOW;
}

void force_interrupts(uint32_t lines)
{
    write32(controller() + TYPE_LOW, FORCE_FIQ);
    write32(controller() + ENABLE_LOW, FORCE_IRQ | FORCE_FIQ);
    write32(force_register(), (lines & PSR_I ? FORCE_IRQ : 0) | (lines & PSR_F ? FORCE_FIQ : 0));
}

void stop_alarm(void)
{
    if (on_qemu()) {
        write32(EPIT, 0);
        write32(EPIT + EPIT_STATUS, 1);
    } else {
        write32(GPT, GPT_RESET);
        write32(GPT + GPT_STATUS, 1);
    }
}

void start_alarm(void)
{
    stop_alarm();
    write32(controller() + ENABLE_LOW, on_qemu() ? EPIT_SOURCE : GPT_SOURCE);
    if (on_qemu()) {
        write32(EPIT + EPIT_LOAD, 20000);
        write32(EPIT, EPIT_RUN);
    } else {
        write32(GPT + GPT_COMPARE, 500);
        write32(GPT, GPT_RUN);
    }
}
