/* A program with a bug, for the tests of reverse debugging. The fifth key overflows a buffer, but
 * the damage is noticed only much later. */
#include "imx27.h"
#include "interrupts.h"

#define INTACT 0x600d600du

static volatile struct {
    uint8_t keys[4];
    uint32_t canary;
} line = {.canary = INTACT};

static volatile uint32_t work;

static void tick(ExceptionFrame *frame)
{
    (void)frame;
    start_alarm();
}

__attribute__((noinline)) static void churn(uint32_t laps)
{
    for (uint32_t i = 0; i < laps; i++) {
        work++;
    }
}

__attribute__((noinline)) static void store_key(volatile uint8_t *place, uint8_t key)
{
    *place = key;
}

int main(void)
{
    uint8_t key = 0;

    set_handler(VECTOR_IRQ, tick);
    write32(CCM_PCCR0, PCCR0_GPT(1));
    start_alarm();
    __asm__ volatile("msr cpsr_c, #0x53"); /* supervisor mode, with IRQs enabled */
    for (volatile uint8_t *place = line.keys; key != '\n'; churn(300000)) {
        while (read32(UART1 + UTS) & UTS_RXEMPTY) {
            churn(100);
        }
        key = (uint8_t)read32(UART1 + URXD);
        if (key != '\n') {
            store_key(place++, key);
        }
    }
    CHECK_EQUAL(line.canary, INTACT);
    return 0;
}
