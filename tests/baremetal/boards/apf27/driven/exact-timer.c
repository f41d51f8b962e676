/* Counts the instructions from the store that starts a timer to its interrupt, in many kinds of
 * loop, and prints "kind ticks instructions" for the host to check. */
#include "imx27.h"
#include "snippet.h"

#define GPT1_INTERRUPT 26
#define MAX_TICKS      9

/* These start the timer and then run a loop, whose iterations r2 counts. Each iteration runs its
 * instructions in address order, so the PC tells how far it had got when the interrupt came. */
#define ARM_LOOP(body)   ARM("str r1, [r0]; 1: add r2, #1;" body)
#define THUMB_LOOP(body) THUMB("str r1, [r0]; 1: adds r2, #1;" body)

static Cpu run_with_timer(uint32_t code, uint32_t ticks, uint32_t masks)
{
    Cpu cpu = cpu_at(code, MODE_SYS);

    write32(GPT1 + TCTL, TCTL_SWR);
    write32(GPT1 + TCMP, ticks);
    cpu.r[0] = GPT1;
    cpu.r[1] = TCTL_TEN | TCTL_CLK32 | TCTL_COMP_EN | TCTL_FREE_RUN;
    cpu.r[2] = 0;
    cpu.r[4] = ticks;
    cpu.cpsr = (cpu.cpsr & ~PSR_I) | masks;
    run(&cpu);
    return cpu;
}

static void report(const char *kind, uint32_t ticks, uint32_t count)
{
    print(kind);
    print(" ");
    print_decimal(ticks);
    print(" ");
    print_decimal(count);
    print("\n");
}

static void measure(const char *kind, uint32_t code, uint32_t loop_length)
{
    for (uint32_t ticks = 1; ticks <= MAX_TICKS; ticks++) {
        Cpu cpu = run_with_timer(code, ticks, 0);
        uint32_t into_loop = (cpu.r[PC] - (code & ~1u)) / (code & 1 ? 2 : 4) - 1;
        uint32_t iterations = cpu.r[2] - (into_loop > 0);

        CHECK_EQUAL(cpu.vector, VECTOR_IRQ);
        report(kind, ticks, 1 + iterations * loop_length + into_loop);
    }
}

/* With interrupts masked, counts the instructions before the first read that sees the timer reach
 * its compare value. */
static void measure_polling(void)
{
    uint32_t code = ARM_LOOP("ldr r3, [r0, #0x10]; cmp r3, r4; blo 1b");

    for (uint32_t ticks = 1; ticks <= MAX_TICKS; ticks++) {
        report("polling", ticks, 4 * run_with_timer(code, ticks, PSR_I).r[2] - 2);
    }
}

/* A wait for an interrupt must end exactly at the timer's deadline. So the count from there to the
 * next tick must be one whole period. */
static void measure_waking(void)
{
    uint32_t code = ARM("str r1, [r0]; mcr p15, 0, r2, c7, c0, 4;"
                        "1: add r2, #1; ldr r3, [r0, #0x10]; cmp r3, r4; bls 1b");

    report("waking", 1000, 4 * run_with_timer(code, 1000, PSR_I).r[2] - 3);
}

int main(void)
{
    write32(CCM_PCCR0, PCCR0_GPT(1));
    write32(AITC_INTENNUM, GPT1_INTERRUPT);
    measure("short", ARM_LOOP("b 1b"), 2);
    measure("long", ARM_LOOP(".rept 300; eor r3, r2; .endr; b 1b"), 302);
    measure("conditional",
            ARM_LOOP("tst r2, #1; addeq r3, #1; ldrne r5, [sp, #-4]; svcvs 0;"
                     "beq 2f; 2: b 1b"),
            7);
    measure("side-exit", ARM_LOOP("cmp r2, #0; bne 1b; nop; nop; b 1b"), 3);
    measure("memory", ARM_LOOP("push {r3-r8}; ldr r5, [sp]; ldr r6, [sp, #4]; pop {r3-r8}; b 1b"),
            6);
    measure("device", ARM_LOOP("nop; ldr r3, [r0, #0x10]; nop; str r4, [r0, #8]; nop; b 1b"), 7);
    measure("calls", ARM_LOOP("bl 2f; 2: adr lr, 3f; bx lr; 3: adr r3, 1b; mov pc, r3"), 6);
    measure("thumb", THUMB_LOOP("push {r3}; pop {r5}; cmp r2, #0; bne 1b"), 5);
    measure_polling();
    measure_waking();
    return 0;
}
