/* The translator turns guest calls and returns into the host's, expecting them to pair up. This
 * tests calls and returns that do not pair up, or that nest very deeply. */
#include "paging.h"
#include "snippet.h"

#define DEEP 1000000

static void check_result(uint32_t code, uint32_t r0, uint32_t expected)
{
    for (uint32_t round = 0; round < 2; round++) {
        Cpu cpu = cpu_at(code, MODE_USR);

        cpu.r[0] = r0;
        cpu.r[2] = 0;
        cpu.r[SP] = (uint32_t)SCRATCH + 16 * MIB;
        run(&cpu);
        CHECK_EQUAL(cpu.vector, VECTOR_SVC);
        CHECK_EQUAL(cpu.r[2], expected);
        CHECK_EQUAL(cpu.r[SP], (uint32_t)SCRATCH + 16 * MIB);
    }
}

static void check_deep_recursion(void)
{
    check_result(ARM("bl 1f; svc 0; 1: push {lr}; subs r0, #1; blne 1b; add r2, #1; pop {pc}"),
                 DEEP, DEEP);
    check_result(THUMB("bl 1f; svc 0; 1: push {lr}; subs r0, #1; beq 2f; bl 1b;"
                       "2: adds r2, #1; pop {pc}"),
                 DEEP, DEEP);
    check_result(ARM("bl 1f; svc 0; 1: push {r4, lr}; subs r0, #1; beq 2f; blx 3f;"
                     "2: add r2, #1; pop {r4, pc}; .thumb; .thumb_func; 3: push {lr}; blx 1b;"
                     "adds r2, #2; pop {pc}"),
                 DEEP / 2, 3 * DEEP / 2 - 2);
}

static void check_unpaired(void)
{
    /* Calls that never return, as when code asks for its own address. */
    check_result(ARM("1: bl 2f; 2: add r2, #1; subs r0, #1; bne 1b"), 3 * DEEP, 3 * DEEP);

    /* Returns that no call made. */
    check_result(ARM("adr lr, 1f; 1: add r2, #1; subs r0, #1; bxne lr"), DEEP, DEEP);

    /* Every other return skips an instruction. */
    check_result(ARM("1: bl 2f; add r2, #1; subs r0, #1; bne 1b; svc 0;"
                     "2: tst r0, #1; addne lr, #4; bx lr"),
                 1000, 500);

    /* Every other return goes to the expected address, but in Thumb state. The word there is an
     * add to r2 as ARM code, and `adds r2, #1; b .+0x504` as Thumb code. */
    check_result(ARM("1: bl 2f; 4: .inst 0xE2823201; 3: subs r0, #1; bne 1b; svc 0;"
                     "2: and r1, r0, #1; add lr, r1; bx lr;"
                     ".org 4b + 2 + 4 + 0x282 * 2; .thumb; blx 3b"),
                 1000, 500);

    /* Two coroutines. */
    check_result(ARM("adr r4, 2f; 1: blx r4; mov r4, lr; subs r0, #1; bne 1b; svc 0;"
                     "2: add r2, #1; blx lr; add r2, #2; blx lr; b 2b"),
                 10000, 15000);
}

/* Descend a varying number of calls, then unwind them all at once, as longjmp does. */
static void check_unwinding(void)
{
    check_result(ARM("1: bl 2f; add r2, #1; subs r0, #1; bne 1b; svc 0;"
                     "2: mov r4, sp; mov r5, lr; and r1, r0, #63;"
                     "3: push {lr}; subs r1, #1; blpl 3b; mov sp, r4; mov lr, r5; bx lr"),
                 50000, 50000);
}

/* Exceptions come at every depth, and their handlers make calls of their own. */
static void check_exceptions_between(void)
{
    Cpu cpu = cpu_at(ARM("bl 1f; udf #0; 1: push {lr}; svc 1; subs r0, #1; blne 1b; svc 2;"
                         "add r2, #1; pop {pc}"),
                     MODE_USR);
    uint32_t exceptions = 0;

    cpu.r[0] = 200;
    do {
        run(&cpu);
        exceptions++;
    } while (cpu.vector == VECTOR_SVC);
    CHECK_EQUAL(exceptions, 401);
    CHECK_EQUAL(cpu.r[2], marker(2) + 200);
}

/* A privileged call, and a return in user mode to a page that it may not run. */
static void check_return_with_less_privilege(void)
{
    uint32_t function = ARM("msr cpsr_c, r0; bx lr");

    memcpy(SCRATCH, (void *)ARM("blx r1"), 8);
    map_megabyte(AREA, section(SCRATCH, 0, AP_PRIVILEGED));
    for (uint32_t round = 0; round < 9; round++) {
        Cpu cpu = run_code(AREA, MODE_SYS, round % 3 == 2 ? MODE_USR : MODE_SYS, function);

        CHECK_EQUAL(cpu.fault, round % 3 == 2 ? FAULT_SECTION_PERMISSION : FAULT_NONE);
    }
}

/* The function is too large for the smallest code cache, so the cache is flushed between the call
 * and its return. */
static void check_return_after_a_flush(void)
{
    const uint32_t pairs = 100000;
    uint32_t *code = (uint32_t *)(SCRATCH + MIB);

    for (uint32_t i = 0; i < pairs; i++) {
        *code++ = 0xE2822001; /* add r2, r2, #1 */
        *code++ = 0xE78D2100; /* str r2, [sp, r0, lsl #2] */
    }
    *code = 0xE12FFF1E; /* bx lr */
    check_result(
        ARM("mov r4, r0; mov r0, #0; bl 1f; svc 0; 1: mov r5, lr; blx r4; add r2, #1; bx r5"),
        (uint32_t)SCRATCH + MIB, pairs + 1);
}

int main(void)
{
    check_deep_recursion();
    check_unpaired();
    check_unwinding();
    check_exceptions_between();
    check_return_with_less_privilege();
    check_return_after_a_flush();
    return 0;
}
