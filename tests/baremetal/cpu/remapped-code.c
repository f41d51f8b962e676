/* Tests that translated code follows changes to the page tables. One page of code is mapped at
 * several addresses, and several pages are mapped in turn at one address. */
#include "paging.h"
#include "snippet.h"

#define PAGE    (4 * KIB)
#define MOV_R2  0xE3A02000u
#define ADD_R2  0xE2822000u
#define LDR_R2  0xE59F2000u /* from the word after the next */
#define BRANCH  0xEA000000u
#define CALL    0xEB000000u
#define ARM_SVC 0xEF000000u
#define BX_LR   0xE12FFF1Eu
#define ROUNDS  12

static _Alignas(1024) volatile uint32_t coarse[256];
static _Alignas(4096) volatile uint32_t fine[1024];

static uint32_t *new_frame(void)
{
    static uint8_t *next = SCRATCH;

    next += 2 * PAGE;
    return (uint32_t *)next;
}

static void map_page(uint32_t page, const uint32_t *frame, uint32_t ap)
{
    coarse[page] = frame ? small_page(frame, ap) : 0;
    CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, AREA + page * PAGE);
}

/* The same code runs at several addresses. The PC, the link register and the address of a faulting
 * instruction must match the address at which it is running. */
static void check_many_addresses(uint32_t code, uint32_t pc_ahead)
{
    uint32_t *frame = new_frame();
    uint32_t thumb = code & 1, size = thumb ? 2 : 4;

    memcpy(frame, (void *)(code - thumb), 64);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t page = round * 37 % 5, address = AREA + page * PAGE;

        map_page(page, frame, AP_FULL);
        Cpu cpu = run_code(address + thumb, MODE_USR, AREA + 255 * PAGE, 0);
        CHECK_EQUAL(cpu.r[2], address + pc_ahead);
        CHECK_EQUAL(cpu.r[3], address + size + 4 + thumb);
        CHECK_EQUAL(cpu.r[PC], address + size + 4);
        CHECK_EQUAL(cpu.fault, FAULT_PAGE_TRANSLATION);
    }
}

/* Code that crosses from one window into the next, where a window is a page of 4 KiB or of 1 KiB.
 * check_crossing() keeps mapping different memory to the second window. */
typedef struct Crossing {
    uint32_t first[3]; /* the last words of the first window */
    uint32_t second[2];
} Crossing;

static const Crossing crossings[] = {
    {{MOV_R2, MOV_R2, MOV_R2}, {ADD_R2, ARM_SVC}},       /* runs off the end */
    {{BRANCH | 1, ARM_SVC, ARM_SVC}, {MOV_R2, ARM_SVC}}, /* branches */
    {{CALL | 1, ARM_SVC, ARM_SVC}, {MOV_R2, BX_LR}},     /* calls */
    {{MOV_R2, LDR_R2, ARM_SVC}, {0, 0}},                 /* loads a literal */
};

static void map_window(uint32_t size, uint32_t index, const uint32_t *frame, uint32_t ap)
{
    if (size == PAGE) {
        map_page(index, frame, ap);
    } else {
        fine[index] = frame ? tiny_page(frame, ap) : 0;
        CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, AREA + index * size);
    }
}

static void check_crossing(const Crossing *crossing, uint32_t size)
{
    uint32_t *first = new_frame();
    uint32_t *seconds[] = {first + size / 4, new_frame(), new_frame() + size % PAGE / 4};
    uint32_t entry = AREA + size - sizeof crossing->first;

    memcpy(first + size / 4 - 3, crossing->first, sizeof crossing->first);
    for (uint32_t i = 0; i < 3; i++) {
        seconds[i][0] = crossing->second[0] | (i + 1);
        seconds[i][1] = crossing->second[1];
    }
    run_code((uint32_t)first + size - 12, MODE_USR, 0, 0); /* once within a section */
    map_window(size, 0, first, AP_FULL);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        map_window(size, 1, seconds[round % 3], AP_FULL);
        for (uint32_t i = 0; i < 3; i++) {
            CHECK_EQUAL(run_code(entry, MODE_USR, 0, 0).r[2], round % 3 + 1);
        }
        map_window(size, 1, round % 2 ? seconds[round % 3] : NULL, AP_PRIVILEGED);
        CHECK_EQUAL(run_code(entry, MODE_SYS, 0, 0).fault,
                    round % 2 ? FAULT_NONE : FAULT_PAGE_TRANSLATION);
        Cpu cpu = run_code(entry, MODE_USR, 0, 0);
        CHECK_EQUAL(cpu.fault, round % 2 ? FAULT_PAGE_PERMISSION : FAULT_PAGE_TRANSLATION);
        CHECK_EQUAL(cpu.vector == VECTOR_DATA_ABORT ? cpu.fault_address : cpu.r[PC], AREA + size);
    }
}

/* The two halves of a Thumb bl lie in different pages. */
static void check_split_call(void)
{
    uint16_t *first = (uint16_t *)new_frame();

    first[PAGE / 2 - 1] = 0xF000;
    map_page(0, (uint32_t *)first, AP_FULL);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint16_t *second = (uint16_t *)new_frame();

        second[0] = 0xF800 | round;
        second[1 + round] = 0xDF00;
        map_page(1, NULL, AP_FULL);
        Cpu cpu = run_code(AREA + PAGE - 1, MODE_USR, 0, 0);
        CHECK_EQUAL(cpu.vector, VECTOR_PREFETCH_ABORT);
        map_page(1, (uint32_t *)second, AP_FULL);
        run(&cpu);
        CHECK_EQUAL(cpu.r[LR], AREA + PAGE + 3);
        CHECK_EQUAL(cpu.link, AREA + PAGE + 4 + 2 * round);
    }
}

/* A function remaps the page that it returns to, as a context switch does. */
static void check_return_into_another_page(void)
{
    uint32_t *frames[] = {new_frame(), new_frame()};
    uint32_t exchange = ARM("str r1, [r0]; mcr p15, 0, r0, c8, c7, 0; bx lr");

    for (uint32_t i = 0; i < 2; i++) {
        memcpy(frames[i], (void *)ARM("blx r3; mov r2, #0"), 12);
        frames[i][1] |= i;
    }
    map_page(0, frames[0], AP_FULL);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        Cpu cpu = cpu_at(AREA, MODE_SYS);

        cpu.r[0] = (uint32_t)coarse;
        cpu.r[1] = small_page(frames[round / 3 % 2], AP_FULL);
        cpu.r[3] = exchange;
        run(&cpu);
        CHECK_EQUAL(cpu.r[2], round / 3 % 2);
    }
}

/* The code takes away access to the domain of its own page. The next two instructions may already
 * be in the pipeline, so they are nops. */
static void check_losing_the_running_page(void)
{
    uint32_t *frame = new_frame();
    uint32_t open = DOMAIN_CLIENT << 2 | DOMAIN_CLIENT;

    memcpy(frame, (void *)ARM("mcr p15, 0, r0, c3, c0, 0; nop; nop; b 1f; 1: mov r2, #0"), 24);
    map_page(0, frame, AP_FULL);
    map_megabyte(AREA, coarse_table(coarse, 1));
    for (uint32_t round = 0; round < ROUNDS; round++) {
        CP15_WRITE(CP15_DOMAINS, open);
        Cpu cpu = run_code(AREA, MODE_SYS, round % 3 == 2 ? DOMAIN_CLIENT : open, 0);
        CHECK_EQUAL(cpu.fault, round % 3 == 2 ? FAULT_PAGE_DOMAIN : FAULT_NONE);
        CHECK_EQUAL(cpu.r[2], round % 3 == 2 ? marker(2) : 0);
    }
}

/* The code runs at its bus address, and loads from an address that the MMU moves. */
static void check_turning_the_mmu_off(void)
{
    uint32_t code = ARM("mrc p15, 0, r1, c1, c0, 0; ldr r2, [r0]; bic r3, r1, #1;"
                        "mcr p15, 0, r3, c1, c0, 0; nop; nop; ldr r3, [r0];"
                        "mcr p15, 0, r1, c1, c0, 0; nop; nop; ldr r4, [r0]");
    uint32_t address = physical(SCRATCH + 8 * MIB);

    write32(address, 1);
    write32(address + MIB, 2);
    map_megabyte(address, section(SCRATCH + 9 * MIB, 0, AP_FULL));
    for (uint32_t round = 0; round < 3; round++) {
        Cpu cpu = run_code(physical((void *)code), MODE_SYS, address, 0);
        CHECK_EQUAL(cpu.r[2] << 8 | cpu.r[3] << 4 | cpu.r[4], 0x212);
    }
}

int main(void)
{
    map_megabyte(AREA, coarse_table(coarse, 0));
    check_many_addresses(ARM("mov r2, pc; bl 1f; ldr r1, [r0]; 1: mov r3, lr; bx lr"), 8);
    check_many_addresses(THUMB("mov r2, pc; bl 1f; ldr r1, [r0]; 1: mov r3, lr; bx lr"), 4);
    for (size_t i = 0; i < sizeof crossings / sizeof crossings[0]; i++) {
        map_megabyte(AREA, fine_table(fine, 0));
        check_crossing(&crossings[i], KIB);
        map_megabyte(AREA, coarse_table(coarse, 0));
        check_crossing(&crossings[i], PAGE);
    }
    check_split_call();
    check_return_into_another_page();
    check_losing_the_running_page();
    check_turning_the_mmu_off();
    return 0;
}
