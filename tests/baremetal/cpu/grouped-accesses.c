/* Tests accesses to neighbouring addresses, which the translator may cover with one TLB check. Here
 * they cross page boundaries, fault at every position, and reach devices. An ldm or stm that aborts
 * must be restartable. */
#include "interrupts.h"
#include "paging.h"
#include "snippet.h"

#define WORDS    6
#define BOUNDARY (AREA + 4 * KIB)
#define LOW      (SCRATCH + 64 * KIB)
#define HIGH     (SCRATCH + 16 * KIB)

/* Code that moves r1 to r6 from or to six words. */
typedef struct Transfer {
    uint32_t code;
    bool stores;
    int32_t base;       /* r0's distance from the first word */
    int32_t write_back; /* what is added to r0 */
    bool one_instruction;
} Transfer;

static _Alignas(1024) volatile uint32_t coarse[256];
static _Alignas(4096) volatile uint32_t fine[1024];

/* Translates an address in AREA to the scratch memory that it is mapped to: LOW below BOUNDARY, and
 * HIGH from there on. */
static uint32_t backing(uint32_t address)
{
    return address < BOUNDARY ? (uint32_t)LOW + address - AREA
                              : (uint32_t)HIGH + address - BOUNDARY;
}

static void map_pages(uint32_t low_ap, uint32_t high_ap)
{
    coarse[0] = low_ap ? small_page(LOW, low_ap) : 0;
    coarse[1] = high_ap ? small_page(HIGH, high_ap) : 0;
    map_megabyte(AREA, coarse_table(coarse, 0));
}

static Cpu prepare(const Transfer *transfer, uint32_t first)
{
    Cpu cpu = cpu_at(transfer->code, MODE_USR);

    for (uint32_t address = first - 4; address <= first + 4 * WORDS; address += 4) {
        write32(backing(address), address);
    }
    cpu.r[0] = first + transfer->base;
    return cpu;
}

static void check_result(const Cpu *cpu, const Transfer *transfer, uint32_t first)
{
    CHECK_EQUAL(cpu->vector, VECTOR_SVC);
    CHECK_EQUAL(cpu->r[0], first + transfer->base + transfer->write_back);
    for (uint32_t i = 0; i < WORDS; i++) {
        uint32_t expected = transfer->stores ? marker(1 + i) : first + 4 * i;

        CHECK_EQUAL(cpu->r[1 + i], expected);
        CHECK_EQUAL(read32(backing(first + 4 * i)), expected);
    }
    CHECK_EQUAL(read32(backing(first - 4)), first - 4);
    CHECK_EQUAL(read32(backing(first + 4 * WORDS)), first + 4 * WORDS);
}

/* For a transfer made of separate instructions: those before the fault must have run, and the
 * others must not. */
static void check_progress(const Cpu *cpu, const Transfer *transfer, uint32_t first)
{
    uint32_t done = (cpu->fault_address - first) / 4;

    CHECK_EQUAL(cpu->r[PC], (transfer->code & ~1u) + done * (transfer->code & 1 ? 2 : 4));
    CHECK_EQUAL(cpu->r[0], first + transfer->base + done * transfer->write_back / WORDS);
    for (uint32_t i = 0; i < WORDS; i++) {
        bool has_marker = transfer->stores == (i < done);
        uint32_t changing = transfer->stores ? read32(backing(first + 4 * i)) : cpu->r[1 + i];

        CHECK_EQUAL(changing, has_marker ? marker(1 + i) : first + 4 * i);
    }
}

static void check_restart(const Transfer *transfer, uint32_t first, bool high_page_faults)
{
    uint32_t faulting_ap = transfer->stores ? AP_USER_READ : 0;
    Cpu cpu = prepare(transfer, first);

    map_pages(high_page_faults ? AP_FULL : faulting_ap, high_page_faults ? faulting_ap : AP_FULL);
    run(&cpu);
    CHECK_EQUAL(cpu.fault, transfer->stores ? FAULT_PAGE_PERMISSION : FAULT_PAGE_TRANSLATION);
    CHECK_EQUAL(cpu.fault_address, high_page_faults ? BOUNDARY : first);
    if (transfer->one_instruction) {
        CHECK_EQUAL(cpu.r[PC], transfer->code & ~1u);
        CHECK_EQUAL(cpu.r[0], first + transfer->base);
    } else {
        check_progress(&cpu, transfer, first);
    }
    map_pages(AP_FULL, AP_FULL);
    run(&cpu);
    check_result(&cpu, transfer, first);
}

static void check_transfer(Transfer transfer)
{
    for (uint32_t first = BOUNDARY - 4 * WORDS - 4; first <= BOUNDARY + 4; first += 4) {
        map_pages(AP_FULL, AP_FULL);
        for (uint32_t round = 0; round < 2; round++) {
            Cpu cpu = prepare(&transfer, first);
            run(&cpu);
            check_result(&cpu, &transfer, first);
        }
        if (first <= BOUNDARY && first + 4 * WORDS > BOUNDARY) {
            check_restart(&transfer, first, true);
        }
        if (first < BOUNDARY) {
            check_restart(&transfer, first, false);
        }
    }
}

static void check_transfers(void)
{
    check_transfer((Transfer){ARM("ldmia r0!, {r1-r6}"), false, 0, 24, true});
    check_transfer((Transfer){ARM("ldmib r0, {r1-r6}"), false, -4, 0, true});
    check_transfer((Transfer){ARM("ldmda r0!, {r1-r6}"), false, 20, -24, true});
    check_transfer((Transfer){ARM("stmdb r0!, {r1-r6}"), true, 24, -24, true});
    check_transfer((Transfer){ARM("stmia r0, {r1-r6}"), true, 0, 0, true});
    check_transfer((Transfer){THUMB("ldm r0!, {r1-r6}"), false, 0, 24, true});
    check_transfer((Transfer){THUMB("stm r0!, {r1-r6}"), true, 0, 24, true});
    check_transfer((Transfer){ARM(".irp n, 1,2,3,4,5,6; ldr r\\n, [r0, #4 * \\n - 12]; .endr"),
                              false, 8, 0, false});
    check_transfer(
        (Transfer){ARM(".irp n, 1,2,3,4,5,6; str r\\n, [r0], #4; .endr"), true, 0, 24, false});
    check_transfer((Transfer){THUMB(".irp n, 1,2,3,4,5,6; str r\\n, [r0, #4 * \\n]; .endr"), true,
                              -4, 0, false});
}

static void check_aborted_load_keeps_its_base_and_pc(void)
{
    uint32_t code = ARM("ldm r0, {r0, r1, pc}");

    map_pages(AP_FULL, 0);
    for (uint32_t first = BOUNDARY - 8; first < BOUNDARY; first += 4) {
        Cpu cpu = run_code(code, MODE_USR, first, 0);

        CHECK_EQUAL(cpu.fault_address, BOUNDARY);
        CHECK_EQUAL(cpu.r[0], first);
        CHECK_EQUAL(cpu.r[PC], code);
    }
}

/* An access that does not happen must not fault, and a load needs no permission to write. */
static void check_accesses_that_are_skipped(void)
{
    const uint32_t codes[] = {
        ARM("ldr r2, [r0]; cmp r1, #0; strne r1, [r0, #-4]; ldrne r3, [r0, #4]"),
        ARM("ldr r2, [r0]; cmp r1, #0; beq 1f; str r1, [r0, #-4]; ldr r3, [r0, #4]; 1:"),
    };

    map_pages(AP_USER_READ, 0);
    write32(backing(BOUNDARY - 4), 77);
    for (uint32_t i = 0; i < 8; i++) {
        Cpu cpu = run_code(codes[i % 2], MODE_USR, BOUNDARY - 4, i & 2);

        CHECK_EQUAL(cpu.r[2], 77);
        CHECK_EQUAL(cpu.r[3], marker(3));
        CHECK_EQUAL(cpu.fault, i & 2 ? FAULT_PAGE_PERMISSION : FAULT_NONE);
    }
}

static void check_boundaries_inside_a_page(void)
{
    uint32_t load_pair = ARM("ldm r0, {r1, r2}");

    coarse[0] = with_subpage(small_page(LOW, AP_FULL), 1, AP_PRIVILEGED);
    map_megabyte(AREA, coarse_table(coarse, 0));
    CHECK_EQUAL(run_code(load_pair, MODE_USR, AREA + KIB - 8, 0).fault, FAULT_NONE);
    CHECK_EQUAL(run_code(load_pair, MODE_USR, AREA + KIB - 4, 0).fault, FAULT_PAGE_PERMISSION);

    fine[0] = tiny_page(LOW, AP_FULL);
    fine[1] = tiny_page(HIGH, AP_FULL);
    map_megabyte(AREA, fine_table(fine, 0));
    write32((uint32_t)LOW + KIB - 4, 1);
    write32((uint32_t)HIGH, 2);
    for (uint32_t round = 0; round < 2; round++) {
        Cpu cpu = run_code(load_pair, MODE_USR, AREA + KIB - 4, 0);

        CHECK_EQUAL(cpu.r[1], 1);
        CHECK_EQUAL(cpu.r[2], 2);
    }
}

static void check_wrap_around(void)
{
    uint32_t code = ARM("ldr r1, [r0]; ldr r2, [r0, #4]");

    map_megabyte(-MIB, section(SCRATCH, 0, AP_FULL));
    write32((uint32_t)SCRATCH + MIB - 4, 55);
    for (uint32_t round = 0; round < 2; round++) {
        Cpu cpu = run_code(code, MODE_USR, -4, 0);

        CHECK_EQUAL(cpu.r[1], 55);
        CHECK_EQUAL(cpu.r[2], vector_page[0]);
    }
}

/* The same code accesses RAM and a device alternately. */
static void check_devices(void)
{
    uint32_t code = ARM("stm r0, {r1-r4}; ldr r5, [r0, #12]; ldr r6, [r0]; ldmib r0, {r7, r8}");

    for (uint32_t round = 0; round < 6; round++) {
        uint32_t address = round % 2 ? priority_registers() : (uint32_t)SCRATCH;
        Cpu cpu = run_code(code, MODE_SYS, address, round);

        CHECK_EQUAL(read32(address), round);
        CHECK_EQUAL(cpu.r[5], marker(4));
        CHECK_EQUAL(cpu.r[6], round);
        CHECK_EQUAL(cpu.r[7], marker(2));
        CHECK_EQUAL(cpu.r[8], marker(3));
    }
}

/* A store through one address changes what the next load finds through another. */
static void check_aliases(void)
{
    uint32_t code = ARM("str r2, [r0]; ldr r3, [r0]; str r5, [r1]; ldr r4, [r0]");

    map_pages(AP_FULL, AP_FULL);
    for (uint32_t round = 0; round < 2; round++) {
        Cpu cpu = run_code(code, MODE_USR, BOUNDARY, backing(BOUNDARY));

        CHECK_EQUAL(cpu.r[3], marker(2));
        CHECK_EQUAL(cpu.r[4], marker(5));
    }
}

int main(void)
{
    check_transfers();
    check_aborted_load_keeps_its_base_and_pc();
    check_accesses_that_are_skipped();
    check_boundaries_inside_a_page();
    check_wrap_around();
    check_devices();
    check_aliases();
    return 0;
}
