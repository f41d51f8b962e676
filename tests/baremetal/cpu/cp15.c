/* Tests the registers of the system control coprocessor (CP15) and the debug coprocessor (CP14),
 * and the cache operations. */
#include "interrupts.h"
#include "paging.h"
#include "snippet.h"

#define CONTROL_CACHES     0x00001004u
#define CONTROL_ALWAYS_SET 0x00050078u

#define CHECK_KEEPS(name, value)                                                                   \
    do {                                                                                           \
        uint32_t saved = CP15_READ(name);                                                          \
        CP15_WRITE(name, value);                                                                   \
        CHECK_EQUAL(CP15_READ(name), value);                                                       \
        CP15_WRITE(name, saved);                                                                   \
    } while (0)

static void check_identity(void)
{
    CHECK_EQUAL(CP15_READ(CP15_ID), on_qemu() ? ORACLE_CPU_ID : CPU_ID);
    CHECK_EQUAL(CP15_READ("c0, c0, 2"), 0); /* no tightly coupled memory */
    if (!on_qemu()) {
        CHECK_EQUAL(CP15_READ(CP15_CACHE_TYPE), CPU_CACHE_TYPE);
        CHECK_EQUAL(CP15_READ("c0, c0, 5"), CPU_ID); /* unused numbers give the ID */
        CHECK_EQUAL(CP15_READ(CP15_CONTROL), CONTROL_ALWAYS_SET | CONTROL_MMU);
        CP15_WRITE(CP15_CONTROL, CONTROL_MMU);
        CHECK_EQUAL(CP15_READ(CP15_CONTROL), CONTROL_ALWAYS_SET | CONTROL_MMU);
    }
}

static void check_registers(void)
{
    uint32_t caches_on = CONTROL_ALWAYS_SET | CONTROL_MMU | CONTROL_CACHES;

    CHECK_KEEPS(CP15_CONTROL, caches_on);
    CHECK_EQUAL(CP15_READ(CP15_TABLE_BASE), physical(FIRST_LEVEL_TABLE));
    CHECK_KEEPS(CP15_DOMAINS, 0xD37C04F1);
    CHECK_KEEPS(CP15_DATA_FAULT_STATUS, 0xA7);
    CHECK_KEEPS(CP15_FETCH_FAULT_STATUS, 0x5D);
    CHECK_KEEPS(CP15_FAULT_ADDRESS, 0x89ABCDEF);
    CHECK_KEEPS("c13, c0, 1", 0x12345678); /* the context ID */
    CHECK_KEEPS(CP15_FCSE_PID, 0xFE000000);
}

static void check_cache_operations(void)
{
    uint32_t maintain = ARM("mcr p15, 0, r0, c7, c5, 0; mcr p15, 0, r1, c7, c5, 1;"
                            "mcr p15, 0, r0, c7, c5, 2; mcr p15, 0, r0, c7, c6, 0;"
                            "mcr p15, 0, r1, c7, c6, 1; mcr p15, 0, r0, c7, c6, 2;"
                            "mcr p15, 0, r0, c7, c7, 0; mcr p15, 0, r1, c7, c10, 1;"
                            "mcr p15, 0, r0, c7, c10, 2; mcr p15, 0, r0, c7, c10, 4;"
                            "mcr p15, 0, r1, c7, c13, 1; mcr p15, 0, r1, c7, c14, 1;"
                            "mcr p15, 0, r0, c7, c14, 2; mrc p15, 0, r2, c9, c0, 0;"
                            "mcr p15, 0, r2, c9, c0, 0; mrc p15, 0, r2, c10, c0, 0");

    CHECK_EQUAL(run_code(maintain, MODE_SYS, 0, (uint32_t)SCRATCH).vector, VECTOR_SVC);

    /* The "test and clean" operations set Z once the cache is clean; programs loop until then. */
    Cpu cpu = run_code(ARM("cmp r0, #1; mrc p15, 0, APSR_nzcv, c7, c10, 3"), MODE_SYS, 0, 0);
    CHECK_EQUAL(cpu.cpsr & PSR_NZCV, PSR_Z);
    cpu = run_code(ARM("cmp r0, #1; mrc p15, 0, APSR_nzcv, c7, c14, 3"), MODE_SYS, 0, 0);
    CHECK_EQUAL(cpu.cpsr & PSR_NZCV, PSR_Z);

    CP15_WRITE(CP15_FAULT_ADDRESS, 0x9FFFFFFF);
    cpu = run_code(ARM("mrc p15, 0, APSR_nzcv, c6, c0, 0"), MODE_SYS, 0, 0);
    CHECK_EQUAL(cpu.cpsr, PSR_N | PSR_V | PSR_I | PSR_F | MODE_SYS);
}

static void check_test_registers(void)
{
    uint32_t cache_debug = ARM("mcr p15, 7, r0, c15, c0, 0; mrc p15, 7, r1, c15, c0, 0");
    uint32_t others = ARM("mrc p15, 1, r1, c15, c1, 0; mcr p15, 1, r1, c15, c1, 0;"
                          "mcr p15, 4, r0, c15, c2, 0; mrc p15, 7, r1, c15, c1, 0");

    CHECK_EQUAL(run_code(cache_debug, MODE_SYS, 4, 0).r[1], 4); /* write-through, as Linux asks */
    CHECK_EQUAL(run_code(cache_debug, MODE_SYS, 0, 9).r[1], 0);
    CHECK_EQUAL(run_code(others, MODE_SYS, 0, 0).vector, VECTOR_SVC);
    CHECK_EQUAL(run_code(ARM("mrc p15, 1, r0, c1, c0, 0"), MODE_SYS, 0, 0).vector,
                VECTOR_UNDEFINED);
}

static void check_debug_coprocessor(void)
{
    Cpu cpu = run_code(ARM("mrc p14, 0, r1, c0, c0, 0; mcr p14, 0, r0, c1, c0, 0; cmp r0, r0;"
                           "mrcne p14, 0, r2, c0, c0, 0; mrc p14, 0, r2, c0, c0, 0;"
                           "mrc p14, 0, r3, c0, c0, 0; mrc p14, 0, r0, c1, c0, 0"),
                       MODE_USR, 'x', 0);

    CHECK_EQUAL(cpu.r[1], 0x60000000);
    CHECK_EQUAL(cpu.r[2], 0x60000002); /* the word that was written is waiting to be sent */
    CHECK_EQUAL(cpu.r[3], 0x60000000); /* now it has been sent */
    CHECK_EQUAL(cpu.r[0], 0);
    cpu = run_code(ARM("mcr p14, 0, r0, c2, c0, 0; mrc p14, 0, r1, c2, c0, 0"), MODE_SYS, 3, 0);
    CHECK_EQUAL(cpu.r[1], 1);
    CHECK_EQUAL(run_code(ARM("mrc p14, 7, r1, c0, c0, 0"), MODE_SYS, 0, 9).r[1], 0);
    CHECK_EQUAL(run_code(ARM("mrc p14, 0, r0, c9, c0, 0"), MODE_SYS, 0, 0).vector,
                VECTOR_UNDEFINED);
}

static void check_user_mode_is_refused(void)
{
    const uint32_t attempts[] = {
        ARM("mrc p15, 0, r0, c0, c0, 0"),  ARM("mrc p15, 0, r0, c1, c0, 0"),
        ARM("mcr p15, 0, r0, c3, c0, 0"),  ARM("mcr p15, 0, r0, c8, c7, 0"),
        ARM("mcr p15, 0, r0, c7, c5, 0"),  ARM("mcr p15, 0, r0, c7, c0, 4"),
        ARM("mcr p15, 7, r0, c15, c0, 0"), ARM("mrc p14, 0, r0, c2, c0, 0"),
    };

    for (size_t i = 0; i < sizeof attempts / sizeof attempts[0]; i++) {
        CHECK_EQUAL(run_code(attempts[i], MODE_USR, 0, 0).vector, VECTOR_UNDEFINED);
    }
}

/* An interrupt ends a wait for interrupt even while it is masked. It is taken once it is
 * unmasked. */
static void check_wait_for_interrupt(void)
{
    /* Wait for an interrupt, and then unmask it: 0x1F is system mode with neither mask bit. */
    uint32_t code = ARM("mcr p15, 0, r0, c7, c0, 4; mov r1, #1; msr cpsr_c, #0x1F; mov r1, #2");

    for (uint32_t round = 0; round < 10; round++) {
        start_alarm();
        Cpu cpu = run_code(code, MODE_SYS, 0, 0);
        CHECK_EQUAL(cpu.vector, VECTOR_IRQ);
        CHECK_RANGE(cpu.r[1], 1, 2);
    }
    stop_alarm();
}

int main(void)
{
    check_identity();
    check_registers();
    check_cache_operations();
    if (!on_qemu()) { /* QEMU's ARM926 has no test registers and no debug coprocessor */
        check_test_registers();
        check_debug_coprocessor();
    }
    check_user_mode_is_refused();
    check_wait_for_interrupt();
    return 0;
}
