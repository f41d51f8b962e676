/* Checks the Verilog adapter through plugins/awkward.v with READS_TIME, clock=10000000 and slice=1.
 * It needs -icount shift=0, so that a cycle is 100 instructions. */
#include "runtime.h"

#define COUNT      0xD6000000u
#define HALF_COUNT 0xD6000004u
#define ALARM      0xD6000008u
#define LANES      0xD600000Cu
#define SLOW       0xD6000010u
#define SILENT     0xD6000014u
#define SAY        0xD6000018u
#define FINISH     0xD600001Cu
#define TIME       0xD6000020u

#define PORT_F_SSR 0x10015524u

static void wait_cycles(uint32_t cycles)
{
    uint32_t iterations = 50 * cycles;

    __asm__ volatile("1: subs %0, %0, #1; bne 1b" : "+r"(iterations) : : "cc");
}

static uint32_t irq(void)
{
    return read32(PORT_F_SSR) >> 12 & 1;
}

static void check_clock(void)
{
    uint32_t start = read32(COUNT);

    wait_cycles(10000);
    CHECK_RANGE(read32(COUNT) - start, 10000, 10001);
    wait_cycles(10);
    start = read32(COUNT);
    CHECK_RANGE(read32(HALF_COUNT) - start / 2, 1, 2);
    CHECK_RANGE(read32(TIME) / 100 - start, 4, 6);

    /* Each bus access runs the design's clock ahead of the guest's time. Later the clock must pause
     * to make up for that. */
    wait_cycles(10);
    start = read32(COUNT);
    for (uint32_t i = 0; i < 100; i++) {
        read32(COUNT);
    }
    wait_cycles(1000);
    CHECK_RANGE(read32(COUNT) - start, 1000, 1010);
}

static void check_interrupt(void)
{
    wait_cycles(10);
    write32(ALARM, read32(COUNT) + 5000);
    wait_cycles(4998);
    CHECK_EQUAL(irq(), 0);
    wait_cycles(3);
    CHECK_EQUAL(irq(), 1);
    write32(ALARM, 0);
    CHECK_EQUAL(irq(), 0);
}

static void check_bus(void)
{
    write8(LANES + 2, 0x5A);
    CHECK_EQUAL(read32(LANES), 0x405A0000);
    CHECK_EQUAL(read8(LANES + 3), 0x40);
    write16(LANES, 0x1234);
    CHECK_EQUAL(read32(LANES), 0x30001234);
    CHECK_EQUAL(read16(LANES + 2), 0x3000);
    CHECK_EQUAL(read32(SLOW), 20);
    CHECK_EQUAL(read32(SILENT), 0);
    CHECK_EQUAL(read32(COUNT + 0x1FFC), UINT32_MAX);
    CHECK_EQUAL(read32(COUNT + 0x2000), 0);
}

int main(void)
{
    check_clock();
    check_interrupt();
    check_bus();
    write32(SAY, 42);
    write32(FINISH, 0);
    CHECK_EQUAL(read32(COUNT), 0);
    return 0;
}
