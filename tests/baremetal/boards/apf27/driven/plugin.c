/* Checks the plug-in API with two instances of tests/plugins/tester.c. The second has the option
 * number=0x20. The program needs -icount shift=0. */
#include "../../../../plugins/registers.h"
#include "runtime.h"

#define FIRST  0xD6000000u
#define SECOND 0xD6002000u

/* The sample status registers, which show the levels of a GPIO port's pins. */
#define PORT_B_SSR 0x10015124u
#define PORT_F_SSR 0x10015524u

/* The interrupt pins of the two plug-ins: PF12 in bit 0, and PB10 in bit 1. */
static uint32_t pins(void)
{
    return (read32(PORT_F_SSR) >> 12 & 1) | (read32(PORT_B_SSR) >> 10 & 1) << 1;
}

static void check_accesses(void)
{
    CHECK_EQUAL(read32(FIRST + TESTER_OPTION), 7);
    CHECK_EQUAL(read32(SECOND + TESTER_OPTION), 0x20);
    CHECK_EQUAL(read32(FIRST + TESTER_RESETS), 1);
    CHECK_EQUAL(read8(FIRST + 0x1FFF), 0xFF);
    CHECK_EQUAL(read32(FIRST + TESTER_LAST_ACCESS), 0x1FFF01);
    CHECK_EQUAL(read16(FIRST + TESTER_PATTERN + 2), 0xFFFF);
    CHECK_EQUAL(read32(FIRST + TESTER_LAST_ACCESS), 0x100202);
    write8(SECOND + 0x103, 0xAB);
    CHECK_EQUAL(read32(SECOND + TESTER_LAST_ACCESS), 0x10301);
    CHECK_EQUAL(read32(SECOND + TESTER_LAST_VALUE), 0xAB);
    CHECK_EQUAL(read32(FIRST + TESTER_LAST_VALUE), 0);
    CHECK_EQUAL(read32(SECOND + 0x2000), 0); /* past the plug-ins, a placeholder answers */
}

static void check_lines(void)
{
    CHECK_EQUAL(pins(), 0);
    write32(FIRST + TESTER_IRQ, 1);
    CHECK_EQUAL(pins(), 1);
    write32(SECOND + TESTER_IRQ, 1);
    write32(FIRST + TESTER_IRQ, 0);
    CHECK_EQUAL(pins(), 2);
    write32(SECOND + TESTER_IRQ, 0);
}

static void check_timers(void)
{
    uint32_t deadline = read32(FIRST + TESTER_NOW) + 10000;

    write32(FIRST + TESTER_ALARM, deadline - 5000);
    write32(FIRST + TESTER_ALARM, deadline);
    write32(SECOND + TESTER_ALARM, deadline - 1000);
    write32(SECOND + TESTER_ALARM, 0);
    while (!pins()) {
    }
    CHECK_RANGE(read32(FIRST + TESTER_NOW) - deadline, 0, 40);
    CHECK_EQUAL(read32(FIRST + TESTER_RANG_AT), deadline);
    CHECK_EQUAL(pins(), 1);

    write32(FIRST + TESTER_SPIN, 1000); /* the guest runs on meanwhile */
    CHECK_RANGE(read32(FIRST + TESTER_SPIN), 980, 999);
    while (read32(FIRST + TESTER_SPIN) > 0) {
    }
}

static void check_dma(void)
{
    static volatile uint32_t one[] = {0xE3A00001, 0xE12FFF1E}; /* mov r0, #1; bx lr */
    static volatile uint32_t two[] = {0xE3A00002, 0xE12FFF1E}; /* mov r0, #2; bx lr */
    uint32_t (*volatile function)(void) = (uint32_t(*)(void))(uintptr_t)one;

    CHECK_EQUAL(function(), 1);
    write32(FIRST + TESTER_FETCH, physical(two));
    write32(FIRST + TESTER_STORE, physical(one));
    CHECK_EQUAL(read32(FIRST + TESTER_COPIED), 1);
    CHECK_EQUAL(function(), 2);

    write32(FIRST + TESTER_FETCH, FIRST);
    CHECK_EQUAL(read32(FIRST + TESTER_COPIED), 0);
    write32(FIRST + TESTER_STORE, 0xFFFFFFFC); /* half in the SRAM, half beyond 4 GiB */
    CHECK_EQUAL(read32(FIRST + TESTER_COPIED), 0);
    CHECK_EQUAL(read32(0xFFFFFFFC), 0);
}

int main(void)
{
    check_accesses();
    check_lines();
    check_timers();
    check_dma();
    for (uint32_t kind = 0; kind < 4; kind++) {
        write32(SECOND + TESTER_LOG, kind);
    }
    write32(FIRST + TESTER_ALARM, 4000000000u); /* for the tests that look at the halted board */
    return 0;
}
