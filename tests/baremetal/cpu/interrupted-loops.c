/* Tests that every kind of endless loop can be interrupted, with exact registers and flags. A
 * pending interrupt must be taken as soon as it is unmasked. */
#include "interrupts.h"
#include "paging.h"
#include "snippet.h"

/* In `msr cpsr_c, #N`, 0x80 masks IRQ and 0x40 masks FIQ. The low five bits are the mode: 0x10
 * user, 0x11 FIQ, 0x12 IRQ, 0x13 supervisor, 0x17 abort, 0x1F system. */

#define INTERRUPTS 40

/* Increments r0 to r12 and lr in turn. At an interrupt, the registers before the PC must have been
 * incremented once more than those after it. */
#define COUNT_ALL ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,14; add r\\n, #1; .endr;"

static void run_until_interrupt(Cpu *cpu)
{
    cpu->cpsr &= ~PSR_I;
    start_alarm();
    run(cpu);
    CHECK_EQUAL(cpu->vector, VECTOR_IRQ);
}

static void check_registers(void)
{
    uint32_t code = ARM("1:" COUNT_ALL "b 1b");
    Cpu cpu = cpu_at(code, MODE_USR);

    for (uint32_t round = 0; round < INTERRUPTS; round++) {
        run_until_interrupt(&cpu);
        uint32_t done = (cpu.r[PC] - code) / 4;
        uint32_t iterations = cpu.r[LR] - marker(LR) - (done == 14);

        for (uint32_t i = 0; i < SP; i++) {
            CHECK_EQUAL(cpu.r[i], marker(i) + iterations + (i < done));
        }
    }
}

/* Interrupts a loop many times; it must never leave the loop. Some of the loops compare their flags
 * or registers with the expected values, and leave through an svc if an interrupt has corrupted
 * them. r2 counts the iterations. */
static void check_keeps_running(uint32_t code)
{
    Cpu cpu = cpu_at(code, MODE_USR);

    cpu.r[0] = cpu.r[1] = 0;
    for (uint32_t round = 0; round < INTERRUPTS || cpu.r[2] - marker(2) < 1000; round++) {
        run_until_interrupt(&cpu);
        if (cpu.vector != VECTOR_IRQ) {
            return;
        }
    }
}

static void check_loops(void)
{
    /* The carry of one iteration is used in the next, after its operand has changed. */
    check_keeps_running(ARM("mov r1, #1; cmp r0, r0; 1: sbc r3, r3, r3; add r3, #1; cmp r3, r1;"
                            "svcne 0; add r2, #1; and r0, r2, #1; mov r1, r0; cmp r0, #1;"
                            "mov r0, #9; b 1b"));
    check_keeps_running(ARM("mrs r1, cpsr; 1: mrs r3, cpsr; teq r3, r1; svcne 0; add r2, #1;"
                            "adds r0, r0, r2, lsl #27; mrs r1, cpsr; b 1b"));
    check_keeps_running(THUMB("1: adds r2, #1; cmp r0, r1; beq 1b"));
    check_keeps_running(ARM("adr r3, 1f; 1: add r2, #1; bx r3"));
    check_keeps_running(ARM("1: add r2, #1; ldr pc, =1b"));
    check_keeps_running(ARM("1: add r2, #1; bl 1b"));
    check_keeps_running(ARM("1: bl 2f; b 1b; 2: add r2, #1; bx lr"));
    check_keeps_running(ARM("adr lr, 1f; 1: add r2, #1; bx lr"));
    check_keeps_running(ARM("1: add r2, #1; b 2f; .space 4096; 2: b 1b"));
    check_keeps_running(ARM("1: blx 2f; .thumb; .thumb_func; 2: adds r2, #1; blx 1b"));
    check_keeps_running(ARM("add r2, #1024; b ."));
    check_keeps_running(THUMB("ldr r3, =1024; adds r2, r3; b ."));
}

/* The loop unmasks the interrupt for only three instructions of each iteration. A pending interrupt
 * must be taken in the first iteration; without one, the loop ends after 100. */
static void check_short_window(uint32_t code, uint32_t line)
{
    for (uint32_t round = 0; round < 4; round++) {
        force_interrupts(round % 2 ? line : 0);
        Cpu cpu = run_code(code, MODE_SYS, (MODE_SYS | PSR_I | PSR_F) & ~line, 100);

        CHECK_EQUAL(cpu.vector, round % 2 == 0  ? VECTOR_SVC
                                : line == PSR_I ? VECTOR_IRQ
                                                : VECTOR_FIQ);
        CHECK_EQUAL(cpu.r[1], round % 2 ? 100 : 0);
        CHECK_EQUAL(cpu.cpsr & line, round % 2 ? 0 : line);
    }
}

/* An interrupt that is raised while it is masked must wait, even if it was masked earlier in the
 * same translated block. */
static void check_masking(void)
{
    uint32_t code = ARM("msr cpsr_c, #0xDF; str r1, [r0]; mov r2, #100; 1: subs r2, #1; bne 1b;"
                        "mov r3, #1; msr cpsr_c, #0x5F; b .");

    for (uint32_t round = 0; round < 3; round++) {
        Cpu cpu = cpu_at(code, MODE_SYS);

        force_interrupts(0);
        cpu.r[0] = force_register();
        cpu.r[1] = FORCE_IRQ;
        cpu.cpsr &= ~PSR_I;
        run(&cpu);
        CHECK_EQUAL(cpu.vector, VECTOR_IRQ);
        CHECK_EQUAL(cpu.r[PC], code + 28);
        CHECK_EQUAL(cpu.r[3], 1);
        CHECK_EQUAL(cpu.cpsr, PSR_Z | PSR_C | PSR_F | MODE_SYS);
    }
}

int main(void)
{
    uint32_t window =
        ARM("1: msr cpsr_c, r0; nop; nop; nop; msr cpsr_c, #0xDF; subs r1, #1; bne 1b");

    check_registers();
    check_loops();
    stop_alarm();
    check_short_window(window, PSR_I);
    check_short_window(window, PSR_F);
    check_short_window(ARM("1: msr cpsr_c, #0x5F; nop; nop; nop; msr cpsr_c, #0xDF; subs r1, #1;"
                           "bne 1b"),
                       PSR_I);
    check_masking();
    return 0;
}
