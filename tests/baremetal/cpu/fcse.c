/* Tests the fast context switch extension (FCSE). Before the MMU sees an address in the lowest 32
 * MiB, the FCSE moves it into the current process's 32 MiB slot. The result is called the modified
 * virtual address. */
#include "paging.h"
#include "snippet.h"

#define SLOT_SIZE (32 * MIB)
#define PRIVATE   MIB
#define MISSING   (2 * MIB)
#define MOV_R2    0xE3A02000u
#define MOV_R3_PC 0xE1A0300Fu
#define ARM_SVC   0xEF000000u

static uint32_t slot_of(uint32_t process)
{
    return AREA + process * SLOT_SIZE;
}

static void create_process(uint32_t process)
{
    uint32_t *memory = (uint32_t *)(SCRATCH + process * MIB);

    memory[0] = MOV_R2 | process;
    memory[1] = MOV_R3_PC;
    memory[2] = ARM_SVC;
    memory[2048] = marker(process);
    map_megabyte(slot_of(process), FIRST_LEVEL_TABLE[0]); /* the vectors move too */
    map_megabyte(slot_of(process) + PRIVATE, section(memory, 0, AP_FULL));
    map_megabyte(slot_of(process) + MISSING, 0);
}

static Cpu load(uint32_t address)
{
    return run_code(ARM("ldr r1, [r0]"), MODE_USR, address, 0);
}

/* The point of the extension is that a switch needs no TLB operation. */
static void check_process(uint32_t process)
{
    CP15_WRITE(CP15_FCSE_PID, slot_of(process));
    CHECK_EQUAL(load(PRIVATE + 8 * KIB).r[1], marker(process));
    CHECK_EQUAL(load(slot_of(!process) + PRIVATE + 8 * KIB).r[1], marker(!process));
    CHECK_EQUAL(load(SLOT_SIZE).r[1], marker(0xFF));

    Cpu cpu = run_code(ARM("bx r0"), MODE_USR, PRIVATE, 0);
    CHECK_EQUAL(cpu.r[2], process);
    CHECK_EQUAL(cpu.r[3], PRIVATE + 12);

    /* The fault address register gets the modified address, which QEMU gets wrong. The link
     * register gets the unmodified one. */
    cpu = load(MISSING);
    CHECK_EQUAL(cpu.fault, FAULT_SECTION_TRANSLATION);
    CHECK_EQUAL(cpu.fault_address, on_qemu() ? MISSING : slot_of(process) + MISSING);
    CHECK_EQUAL(run_code(MISSING, MODE_USR, 0, 0).link, MISSING + 4);
}

/* TLB operations take the modified address. QEMU wrongly expects the unmodified one. */
static void check_invalidation(void)
{
    CP15_WRITE(CP15_FCSE_PID, slot_of(0));
    CHECK_EQUAL(load(PRIVATE + 8 * KIB).r[1], marker(0));
    FIRST_LEVEL_TABLE[(slot_of(0) + PRIVATE) / MIB] = section(SCRATCH + MIB, 0, AP_FULL);
    CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, (on_qemu() ? 0 : slot_of(0)) + PRIVATE + 8 * KIB);
    CHECK_EQUAL(load(PRIVATE + 8 * KIB).r[1], marker(1));
}

int main(void)
{
    map_megabyte(SLOT_SIZE, section(SCRATCH + 2 * MIB, 0, AP_FULL));
    write32(SLOT_SIZE, marker(0xFF));
    create_process(0);
    create_process(1);
    for (uint32_t turn = 0; turn < 6; turn++) {
        check_process(turn % 2);
    }
    check_invalidation();
    return 0;
}
