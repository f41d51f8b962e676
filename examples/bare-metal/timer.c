/* The timer lesson: sleep, and be woken by an interrupt four times a second. */
#include "console.h"
#include "imx27.h"

#define TICKS_PER_SECOND 4u
#define LAST_TICK        4u

#define CPSR_IRQ_MASKED (1u << 7)

void irq_entry(void); /* in timer-entry.S, which calls handle_irq() */
void handle_irq(void);

/* The handler changes this behind main()'s back, so the compiler must not keep it in a register. */
static volatile uint32_t ticks;

void handle_irq(void)
{
    if (NIVECSR >> 16 == GPT1_SOURCE) {
        TSTAT = TSTAT_COMP; /* the timer keeps interrupting until it is told that we have heard */
        ticks++;
    }
}

static void start_timer(void)
{
    PCCR0 |= PCCR0_GPT1;
    TCMP = PERCLK1_HZ / TICKS_PER_SECOND - 1; /* it counts from 0 to this, and starts again */
    TCTL = TCTL_PERCLK1 | TCTL_COMP_EN | TCTL_TEN;
}

/* Let a pending interrupt in, and mask interrupts again. */
static void take_interrupt(void)
{
    uint32_t cpsr;

    __asm__ volatile("mrs %0, cpsr" : "=r"(cpsr));
    __asm__ volatile("msr cpsr_c, %0" : : "r"(cpsr & ~CPSR_IRQ_MASKED) : "memory");
    __asm__ volatile("msr cpsr_c, %0" : : "r"(cpsr) : "memory");
}

/* Stop the CPU until an interrupt is pending. That wakes it even while interrupts are masked. */
static void wait_for_interrupt(void)
{
    __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");
}

/* Interrupts are masked between the test and the sleep. If the tick could come in between, we would
 * fall asleep waiting for something that has already happened. */
static void sleep_until(uint32_t tick)
{
    while (ticks < tick) {
        wait_for_interrupt();
        take_interrupt();
    }
}

int main(void)
{
    console_init();
    IRQ_POINTER = (uintptr_t)irq_entry;
    INTENNUM = GPT1_SOURCE;
    start_timer();

    for (uint32_t tick = 1; tick <= LAST_TICK; tick++) {
        sleep_until(tick);
        put_text("tick ");
        put_decimal(tick);
        put_char('\n');
    }
    INTDISNUM = GPT1_SOURCE;
    return 0;
}
