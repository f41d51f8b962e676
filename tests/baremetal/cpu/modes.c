/* Tests banked registers, writes to the status registers, and changes between ARM and Thumb. */
#include "paging.h"
#include "snippet.h"

/* In `msr cpsr_c, #N`, 0x80 masks IRQ and 0x40 masks FIQ. The low five bits are the mode: 0x10
 * user, 0x11 FIQ, 0x12 IRQ, 0x13 supervisor, 0x17 abort, 0x1F system. */

#define MASKED (PSR_I | PSR_F)

static const uint32_t exception_modes[] = {MODE_FIQ, MODE_IRQ, MODE_SVC, MODE_ABT, MODE_UND};

/* Exchanges a mode's r8 to r14 and its SPSR with the eight words of `bank`. The new mode comes from
 * a register, so the translator cannot know it in advance. */
static void swap_bank(uint32_t mode, uint32_t bank[8])
{
    uint32_t old[8];
    register uint32_t control __asm__("r0") = mode | MASKED;
    register uint32_t *from __asm__("r1") = bank;
    register uint32_t *to __asm__("r2") = old;

    __asm__ volatile("msr cpsr_c, r0; stm r2, {r8-r14}; mrs r3, spsr; str r3, [r2, #28];"
                     "ldm r1, {r8-r14}; ldr r3, [r1, #28]; msr spsr_fsxc, r3; msr cpsr_c, #0xD3"
                     :
                     : "r"(control), "r"(from), "r"(to)
                     : "r3", "r8", "r9", "r10", "r11", "r12", "memory");
    memcpy(bank, old, sizeof old);
}

/* The supervisor's bank holds this program's stack, so it is left alone. */
static void check_banks_are_separate(void)
{
    static const uint32_t modes[] = {MODE_FIQ, MODE_IRQ, MODE_ABT, MODE_UND};
    uint32_t banks[4][8];

    for (uint32_t m = 0; m < 4; m++) {
        for (uint32_t i = 0; i < 7; i++) {
            banks[m][i] = marker(16 * m + i);
        }
        banks[m][7] = m << 28 | modes[m];
        swap_bank(modes[m], banks[m]);
    }
    for (uint32_t m = 0; m < 4; m++) {
        swap_bank(modes[m], banks[m]);
        for (uint32_t i = modes[m] == MODE_FIQ ? 0 : 5; i < 7; i++) {
            CHECK_EQUAL(banks[m][i], marker(16 * m + i));
        }
        CHECK_EQUAL(banks[m][7], m << 28 | modes[m]);
    }
}

static void check_user_bank(uint32_t mode)
{
    uint32_t words[4] = {0, 0, 0x88, 0xEE};
    Cpu cpu = run_code(ARM("msr cpsr_c, r0; mov r2, r8; mov r3, lr; stm r1, {r8, lr}^; add r1, #8;"
                           "ldm r1, {r8, lr}^; nop; mov r4, r8; mov r5, lr; msr cpsr_c, #0xDF"),
                       MODE_SYS, mode | MASKED, (uint32_t)words);

    CHECK_EQUAL(cpu.r[2] == marker(8), mode != MODE_FIQ);
    CHECK(cpu.r[3] != marker(LR));
    CHECK_EQUAL(words[0], marker(8));
    CHECK_EQUAL(words[1], marker(LR));
    CHECK_EQUAL(cpu.r[4], mode == MODE_FIQ ? cpu.r[2] : 0x88);
    CHECK_EQUAL(cpu.r[5], cpu.r[3]);
    CHECK_EQUAL(cpu.r[8], 0x88);
    CHECK_EQUAL(cpu.r[LR], 0xEE);
}

static void check_status_fields(void)
{
    uint32_t write_all = ARM("msr cpsr_fc, r0; mrs r1, cpsr");

    CHECK_EQUAL(run_code(write_all, MODE_USR, 0xF8000013, 0).r[1], 0xF80000D0);
    CHECK_EQUAL(run_code(write_all, MODE_SYS, 0x5000009F, 0).r[1], 0x5000009F);
    CHECK_EQUAL(run_code(ARM("msr cpsr_f, r0"), MODE_SYS, 0xA8000010, 0).cpsr, 0xA80000DF);
    CHECK_EQUAL(run_code(ARM("cmp r0, r0; msr cpsr_c, r0"), MODE_SYS, 0x9800005F, 0).cpsr,
                0x6000005F);
}

/* The same code runs for every pair of modes, so its translation must not assume either mode. */
static void check_mode_change(uint32_t from, uint32_t to)
{
    Cpu cpu = run_code(ARM("msr cpsr_c, r0; b 1f; 1: mov lr, #1; msr cpsr_c, r1; mov lr, #2;"
                           "mrs r2, cpsr; msr cpsr_c, r0; mov r3, lr; msr cpsr_c, #0xDF"),
                       MODE_SYS, from | MASKED, to | MASKED);

    CHECK_EQUAL(cpu.r[2], to | MASKED);
    CHECK_EQUAL(cpu.r[3], from == to ? 2 : 1);
    CHECK_EQUAL(cpu.r[LR], marker(LR));
}

static void check_dropping_privilege(void)
{
    uint32_t code = ARM("ldr r2, [r1]; msr cpsr_c, r0; mov r3, #1; ldr r4, [r1]");

    map_megabyte(AREA, section(SCRATCH, 0, AP_PRIVILEGED));
    CHECK_EQUAL(run_code(code, MODE_SYS, MODE_SYS, AREA).fault, FAULT_NONE);
    Cpu cpu = run_code(code, MODE_SYS, MODE_USR, AREA);
    CHECK_EQUAL(cpu.fault, FAULT_SECTION_PERMISSION);
    CHECK_EQUAL(cpu.r[PC], code + 12);
    CHECK_EQUAL(cpu.r[3], 1);
}

static void check_exception_return(uint32_t code)
{
    const uint32_t targets[] = {ARM("mov r2, pc"), THUMB("mov r2, pc")};

    for (uint32_t thumb = 0; thumb < 2; thumb++) {
        uint32_t status = PSR_Z | PSR_V | PSR_Q | (thumb ? PSR_T : 0) | MODE_USR;
        Cpu cpu = run_code(code, MODE_SYS, status, targets[thumb] - thumb);

        CHECK_EQUAL(cpu.cpsr, status);
        CHECK_EQUAL(cpu.r[2], targets[thumb] + (thumb ? 3 : 8));
    }
}

static bool reaches_thumb(uint32_t jump, uint32_t target)
{
    Cpu cpu = run_code(jump, MODE_USR, target, 0);

    CHECK_EQUAL(cpu.r[2], 7);
    return cpu.cpsr & PSR_T;
}

static void check_interworking(void)
{
    const uint32_t arm = ARM("mov r2, #7"), thumb = THUMB("movs r2, #7");
    const uint32_t loads[] = {ARM("push {r0}; ldr pc, [sp], #4"),
                              ARM("push {r0}; ldm sp!, {pc}; nop"), THUMB("push {r0}; pop {pc}")};
    const uint32_t jumps[] = {loads[0],      loads[1],      loads[2],       ARM("bx r0"),
                              ARM("blx r0"), ARM("bxj r0"), THUMB("bx r0"), THUMB("blx r0")};

    for (size_t i = 0; i < sizeof jumps / sizeof jumps[0]; i++) {
        CHECK(!reaches_thumb(jumps[i], arm));
        CHECK(reaches_thumb(jumps[i], thumb));
    }
    CHECK(reaches_thumb(THUMB("mov pc, r0"), thumb - 1));

    /* With the control register's L4 bit, which QEMU lacks, a load of the PC does not switch
     * between ARM and Thumb. That is how ARMv4 behaved. */
    if (!on_qemu()) {
        set_control(CONTROL_L4, true);
        CHECK(!reaches_thumb(loads[0], arm + 1));
        CHECK(!reaches_thumb(loads[1], arm + 1));
        CHECK(reaches_thumb(loads[2], thumb - 1));
        set_control(CONTROL_L4, false);
        CHECK(reaches_thumb(loads[0], thumb));
    }
}

int main(void)
{
    check_banks_are_separate();
    for (size_t i = 0; i < 5; i++) {
        check_user_bank(exception_modes[i]);
        for (size_t j = 0; j < 5; j++) {
            check_mode_change(exception_modes[i], exception_modes[j]);
        }
    }
    check_status_fields();
    check_dropping_privilege();
    check_exception_return(ARM("msr cpsr_c, #0xD2; msr spsr_fc, r0; movs pc, r1"));
    check_exception_return(ARM("msr cpsr_c, #0xD1; msr spsr_fc, r0; add lr, r1, #4;"
                               "subs pc, lr, #4"));
    check_exception_return(ARM("msr cpsr_c, #0xD7; msr spsr_fc, r0; push {r1}; ldm sp!, {pc}^"));
    check_interworking();
    return 0;
}
