/* Unaligned addresses are rounded down, or fault if the control register's A bit is set.
 * QEMU does neither as an ARM926 does, so these expectations are the architecture manual's. */
#include "paging.h"
#include "snippet.h"

#define DATA ((uint32_t)SCRATCH + 4 * KIB - 4) /* the second word is on the next page */

static Cpu run_on_data(uint32_t code, uint32_t offset)
{
    write32(DATA, 0x44332211);
    write32(DATA + 4, 0x88776655);
    return run_code(code, MODE_USR, DATA + offset, 0xDDCCBBAA);
}

static void check_rounding(uint32_t offset)
{
    const uint32_t rotated[] = {0x44332211, 0x11443322, 0x22114433, 0x33221144};

    CHECK_EQUAL(run_on_data(ARM("ldr r1, [r0]"), offset).r[1], rotated[offset]);
    CHECK_EQUAL(run_on_data(THUMB("ldr r1, [r0]"), offset).r[1], rotated[offset]);

    run_on_data(ARM("str r1, [r0]"), offset);
    CHECK_EQUAL(read32(DATA), 0xDDCCBBAA);
    CHECK_EQUAL(read32(DATA + 4), 0x88776655);

    CHECK_EQUAL(run_on_data(ARM("swp r2, r1, [r0]"), offset).r[2], rotated[offset]);
    CHECK_EQUAL(read32(DATA), 0xDDCCBBAA);

    Cpu cpu = run_on_data(ARM("ldm r0!, {r1, r2}"), offset);
    CHECK_EQUAL(cpu.r[0], DATA + offset + 8);
    CHECK_EQUAL(cpu.r[1], 0x44332211);
    CHECK_EQUAL(cpu.r[2], 0x88776655);

    run_on_data(ARM("stm r0, {r1, r2}"), offset);
    CHECK_EQUAL(read32(DATA), 0xDDCCBBAA);
    CHECK_EQUAL(read32(DATA + 4), marker(2));

    cpu = run_on_data(ARM("ldr r1, [r0, #-8]; ldr r2, [r0, #-4]; ldr r3, [r0]"), offset);
    CHECK_EQUAL(cpu.r[3], rotated[offset]);
}

static void check_unaligned_literal(void)
{
    uint32_t code = ARM("ldr r1, 1f + 1; svc 0; 1: .word 0x44332211, 0x88776655");

    CHECK_EQUAL(run_code(code, MODE_USR, 0, 0).r[1], 0x11443322);
    set_control(CONTROL_ALIGNMENT, true);
    CHECK_EQUAL(run_code(code, MODE_USR, 0, 0).fault, FAULT_ALIGNMENT);
    set_control(CONTROL_ALIGNMENT, false);
}

/* The code first runs with alignment checking off. So this also tests that code which has already
 * been translated obeys the A bit once it is set. */
static void check_faults(uint32_t code, uint32_t size)
{
    for (uint32_t offset = 0; offset < 4; offset++) {
        CHECK_EQUAL(run_on_data(code, offset).fault, FAULT_NONE);
        set_control(CONTROL_ALIGNMENT, true);
        Cpu cpu = run_on_data(code, offset);
        set_control(CONTROL_ALIGNMENT, false);

        CHECK_EQUAL(cpu.fault, offset % size ? FAULT_ALIGNMENT : FAULT_NONE);
        if (offset % size) {
            CHECK_EQUAL(cpu.fault_address, DATA + offset);
            CHECK_EQUAL(cpu.r[0], DATA + offset);
            CHECK_EQUAL(cpu.r[1], 0xDDCCBBAA);
            CHECK_EQUAL(read32(DATA), 0x44332211);
        }
    }
}

static void check_doublewords_and_priority(void)
{
    map_megabyte(AREA, 0);
    set_control(CONTROL_ALIGNMENT, true);
    CHECK_EQUAL(run_on_data(ARM("ldrd r2, r3, [r0]"), 4).fault, FAULT_NONE);
    CHECK_EQUAL(run_on_data(ARM("ldrd r2, r3, [r0]"), 6).fault, FAULT_ALIGNMENT);
    CHECK_EQUAL(run_on_data(ARM("strd r2, r3, [r0]"), 5).fault, FAULT_ALIGNMENT);
    CHECK_EQUAL(run_code(ARM("ldr r1, [r0]"), MODE_USR, AREA + 1, 0).fault, FAULT_ALIGNMENT);
    set_control(CONTROL_ALIGNMENT, false);
}

int main(void)
{
    for (uint32_t offset = 0; offset < (on_qemu() ? 1 : 4); offset++) {
        check_rounding(offset);
    }
    if (on_qemu()) {
        return 0;
    }
    check_unaligned_literal();
    check_faults(ARM("ldr r1, [r0], #4"), 4);
    check_faults(ARM("str r1, [r0], #4"), 4);
    check_faults(ARM("ldrh r1, [r0], #4"), 2);
    check_faults(ARM("ldrsh r1, [r0], #4"), 2);
    check_faults(ARM("strh r1, [r0], #4"), 2);
    check_faults(ARM("ldrb r1, [r0], #4"), 1);
    check_faults(ARM("strb r1, [r0], #4"), 1);
    check_faults(ARM("ldm r0!, {r1, r2}"), 4);
    check_faults(ARM("stm r0!, {r1, r2}"), 4);
    check_faults(ARM("swp r1, r1, [r0]"), 4);
    check_faults(THUMB("ldr r1, [r0]"), 4);
    check_faults(THUMB("strh r1, [r0]"), 2);
    check_faults(THUMB("ldm r0!, {r1, r2}"), 4);
    check_doublewords_and_priority();
    return 0;
}
