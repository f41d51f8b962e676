/* Tests each exception's vector, mode, link register, saved status and interrupt masks, from ARM
 * code and from Thumb code. */
#include "interrupts.h"
#include "paging.h"
#include "snippet.h"

#define FLAGS        (PSR_N | PSR_C | PSR_Q)
#define HIGH_VECTORS 0xFFFF0000u

static const uint32_t handler_modes[VECTOR_COUNT] = {
    [VECTOR_UNDEFINED] = MODE_UND,  [VECTOR_SVC] = MODE_SVC, [VECTOR_PREFETCH_ABORT] = MODE_ABT,
    [VECTOR_DATA_ABORT] = MODE_ABT, [VECTOR_IRQ] = MODE_IRQ, [VECTOR_FIQ] = MODE_FIQ | PSR_F,
};

/* The first instruction must raise the exception, with the link register `distance` past it. */
static void check_exception(uint32_t code, Vector vector, uint32_t distance)
{
    Cpu cpu = cpu_at(code, MODE_USR);

    cpu.r[0] = AREA;
    cpu.cpsr = (cpu.cpsr & ~(PSR_I | PSR_F)) | FLAGS;
    Cpu before = cpu;
    run(&cpu);
    if (!CHECK_EQUAL(cpu.vector, vector)) {
        CHECK_EQUAL(code, 0); /* always fails, to print the address of the snippet */
    }
    CHECK_EQUAL(cpu.link - before.r[PC], distance);
    CHECK_EQUAL(cpu.cpsr, before.cpsr);
    CHECK_EQUAL(cpu.handler_cpsr, FLAGS | PSR_I | handler_modes[vector]);
    for (uint32_t i = 0; i < PC; i++) {
        CHECK_EQUAL(cpu.r[i], before.r[i]);
    }
}

static void check_synchronous_exceptions(void)
{
    check_exception(ARM("udf #0"), VECTOR_UNDEFINED, 4);
    check_exception(THUMB("udf #0"), VECTOR_UNDEFINED, 2);
    check_exception(ARM("svc 0x123456"), VECTOR_SVC, 4);
    check_exception(THUMB("svc 0x12"), VECTOR_SVC, 2);
    check_exception(ARM("bkpt 1"), VECTOR_PREFETCH_ABORT, 4);
    check_exception(THUMB("bkpt 1"), VECTOR_PREFETCH_ABORT, 4);
    check_exception(AREA + 4, VECTOR_PREFETCH_ABORT, 4);
    check_exception(AREA + 3, VECTOR_PREFETCH_ABORT, 4);
    check_exception(ARM("ldr r1, [r0], #4"), VECTOR_DATA_ABORT, 8);
    check_exception(ARM("str r1, [r0, #4]!"), VECTOR_DATA_ABORT, 8);
    check_exception(THUMB("ldr r1, [r0]"), VECTOR_DATA_ABORT, 8);
    check_exception(THUMB("stm r0!, {r1, r2}"), VECTOR_DATA_ABORT, 8);
}

static void check_interrupts(void)
{
    force_interrupts(PSR_I);
    check_exception(ARM("mov r0, #0"), VECTOR_IRQ, 4);
    check_exception(THUMB("movs r0, #0"), VECTOR_IRQ, 4);
    force_interrupts(PSR_F);
    check_exception(ARM("mov r0, #0"), VECTOR_FIQ, 4);
    check_exception(THUMB("movs r0, #0"), VECTOR_FIQ, 4);
    force_interrupts(PSR_I | PSR_F);
    check_exception(ARM("mov r0, #0"), VECTOR_FIQ, 4);
    CHECK_EQUAL(run_code(ARM("nop"), MODE_USR, 0, 0).vector, VECTOR_SVC); /* both are masked */
    force_interrupts(0);
}

static void check_failed_conditions(void)
{
    /* None of these runs, because Z is clear: an svc, an undefined instruction, an instruction for
     * a missing coprocessor, and a load that would abort. */
    uint32_t code = ARM("svceq 1; .inst 0x07F000F0; mrceq p7, 0, r0, c0, c0; ldreq r1, [r0]");
    Cpu cpu = run_code(code, MODE_USR, AREA, 0);

    CHECK_EQUAL(cpu.vector, VECTOR_SVC);
    CHECK_EQUAL(cpu.link, code + 20);
}

static void check_high_vectors(void)
{
    static _Alignas(1024) uint32_t table[256];
    uint32_t low = FIRST_LEVEL_TABLE[0];

    table[HIGH_VECTORS % MIB / (4 * KIB)] = small_page(vector_page, AP_PRIVILEGED);
    map_megabyte(HIGH_VECTORS, coarse_table(table, 0));
    map_megabyte(0, 0);
    set_control(CONTROL_HIGH_VECTORS, true);
    check_synchronous_exceptions();
    check_interrupts();
    set_control(CONTROL_HIGH_VECTORS, false);
    map_megabyte(0, low);
    map_megabyte(HIGH_VECTORS, 0);
}

int main(void)
{
    map_megabyte(AREA, 0);
    check_synchronous_exceptions();
    check_interrupts();
    check_failed_conditions();
    check_high_vectors();
    check_synchronous_exceptions();
    return 0;
}
