/* Tests the interrupt controller (AITC). Interrupts that software forces must reach the CPU in the
 * order of their priorities, with the FIQ first. */
#include "imx27.h"
#include "runtime.h"

#define FIQ_SOURCE 8

static volatile uint32_t order; /* a hex digit for each interrupt taken */

static void record_and_clear(uint32_t source)
{
    order = order << 4 | source;
    write32(AITC_INTFRCL, read32(AITC_INTFRCL) & ~(1u << source));
}

static void on_irq(ExceptionFrame *frame)
{
    CHECK_EQUAL(frame->cpsr & MODE_MASK, MODE_IRQ);
    record_and_clear(read32(AITC_NIVECSR) >> 16);
}

static void on_fiq(ExceptionFrame *frame)
{
    CHECK_EQUAL(frame->cpsr & MODE_MASK, MODE_FIQ);
    record_and_clear(read32(AITC_FIVECSR));
}

/* Unmasks interrupts until `last_source` has been taken. A result of 0x412 means that the sources
 * 4, 1 and 2 were taken, in that order. */
static uint32_t order_taken(uint32_t last_source)
{
    order = 0;
    unmask_interrupts(PSR_I | PSR_F);
    while ((order & 15) != last_source) {
    }
    mask_interrupts(PSR_I | PSR_F);
    return order;
}

int main(void)
{
    set_handler(VECTOR_IRQ, on_irq);
    set_handler(VECTOR_FIQ, on_fiq);
    write32(AITC_NIPRIORITY0, 0x00059250); /* sources 1 to 4 get the priorities 5, 2, 9 and 5 */
    write32(AITC_INTTYPEL, 1u << FIQ_SOURCE);
    write32(AITC_INTENABLEL, 0x1E | 1u << FIQ_SOURCE);

    write32(AITC_INTFRCL, 0x1E | 1u << FIQ_SOURCE);
    CHECK_EQUAL(order_taken(2), 0x83412);

    write32(AITC_NIMASK, 5);
    write32(AITC_INTFRCL, 0x1E);
    CHECK_EQUAL(order_taken(3), 0x3);
    write32(AITC_NIMASK, 0x1F);
    CHECK_EQUAL(order_taken(2), 0x412);
    return 0;
}
