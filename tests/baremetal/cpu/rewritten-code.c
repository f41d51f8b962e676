/* Tests self-modifying code: stores to instructions, and to the constants (literals) beside them.
 * The guest's caches are off, so new code takes effect after a branch. */
#include "paging.h"
#include "snippet.h"

#define MOV_R2       0xE3A02000u
#define ADD_R2       0xE2822000u
#define BRANCH       0xEA000000u
#define BX_LR        0xE12FFF1Eu
#define THUMB_MOV_R2 0x2200u

/* Enough rounds for the translator to chain its blocks, and to drop those of a page that is often
 * written. */
#define ROUNDS 200

static uint32_t r2_after(uint32_t code, uint32_t r0, uint32_t r1)
{
    Cpu cpu = run_code(code, MODE_USR, r0, r1);

    CHECK_EQUAL(cpu.vector, VECTOR_SVC);
    return cpu.r[2];
}

static uint32_t call(uint32_t function)
{
    return r2_after(ARM("blx r0"), function, 0);
}

/* Each of `stores` puts r1, or at least its low byte, at r0. */
static void check_each_kind_of_store(uint32_t function, uint32_t written_at)
{
    const uint32_t stores[] = {
        ARM("str r1, [r0]"),
        ARM("strh r1, [r0]"),
        ARM("strb r1, [r0]"),
        ARM("swp r2, r1, [r0]"),
        ARM("mov r2, r1; ldr r3, [r0, #4]; strd r2, r3, [r0]"),
        ARM("mov r4, r1; stmda r0, {r2-r4}"),
        ARM("str r1, [r0, #-8]; str r1, [r0, #-4]; str r1, [r0]"),
        THUMB("str r1, [r0]"),
    };

    write32(function, MOV_R2);
    write32(function + 4, BX_LR);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        r2_after(stores[round % 8], written_at, MOV_R2 | round);
        CHECK_EQUAL(call(function), round);
        CHECK_EQUAL(call(function), round);
    }
}

static void check_thumb_halfwords(void)
{
    uint32_t code = THUMB("movs r2, #0; adds r2, #0; adds r2, #0");

    for (uint32_t round = 0; round < ROUNDS; round++) {
        write16(code - 1, THUMB_MOV_R2 | round);
        CHECK_EQUAL(r2_after(code, 0, 0), round + (round ? round - 1 : 0));
        write8(code + 1, round);
        CHECK_EQUAL(r2_after(code, 0, 0), 2 * round);
    }
}

/* The store changes the block that is running: first a later instruction, then the start of its own
 * loop. */
static void check_the_running_code(void)
{
    uint32_t ahead = ARM("add r3, #1; str r0, 1f; add r3, #1; b 1f; 1: mov r2, #0");
    uint32_t several = ARM("adr r3, 1f; stm r3!, {r0, r1}; b 1f; 1: nop; nop; sub r3, pc, r3");
    uint32_t loop = ARM("mov r2, #0; str r0, 1f; b 1f;"
                        "1: nop; add r0, #1; str r0, 1b; subs r1, #1; bne 1b");

    for (uint32_t round = 0; round < ROUNDS; round++) {
        Cpu cpu = run_code(ahead, MODE_USR, MOV_R2 | round, 0);
        CHECK_EQUAL(cpu.r[2], round);
        CHECK_EQUAL(cpu.r[3], marker(3) + 2);

        cpu = run_code(several, MODE_USR, MOV_R2 | round, ADD_R2 | round);
        CHECK_EQUAL(cpu.r[2], 2 * round);
        CHECK_EQUAL(cpu.r[3], 8);
    }
    CHECK_EQUAL(r2_after(loop, ADD_R2, 250), 249 * 250 / 2);
}

/* A function rewrites the instruction that it returns to. */
static void check_the_caller(void)
{
    uint32_t code = ARM("bl 1f; mov r2, #0; svc 0; 1: str r0, [lr]; bx lr");

    for (uint32_t round = 0; round < ROUNDS; round++) {
        CHECK_EQUAL(r2_after(code, MOV_R2 | round / 4, 0), round / 4);
    }
}

/* The block at `from` never changes. Once it is chained to the block at `to`, it must still notice
 * when that is rewritten. */
static void check_linked_blocks(uint32_t from, uint32_t to)
{
    write32(from, BRANCH | ((to - from - 8) / 4 & 0xFFFFFF));
    write32(to + 4, BX_LR);
    for (uint32_t round = 0; round < ROUNDS; round++) {
        if (round % 4 == 0) {
            write32(to, MOV_R2 | round);
        }
        CHECK_EQUAL(call(from), round & ~3u);
    }
}

static void check_literal(uint32_t code, uint32_t literal, uint32_t mask)
{
    for (uint32_t round = 0; round < ROUNDS; round++) {
        if (round % 4 == 0) {
            write32(literal, random_word());
        }
        CHECK_EQUAL(r2_after(code, 0, 0), read32(literal) & mask);
    }
}

/* Copies a snippet to a new page, so that stores in earlier tests cannot affect its translation. */
static uint32_t on_fresh_page(uint32_t code)
{
    static uint8_t *page = SCRATCH + MIB;

    page += 8 * KIB;
    memcpy(page, (void *)(code & ~1u), 128);
    return (uint32_t)page | (code & 1);
}

static void check_literals(void)
{
    uint32_t code = on_fresh_page(ARM("ldr r2, [pc, #56]"));
    check_literal(code, code + 64, UINT32_MAX);
    code = on_fresh_page(ARM("ldrb r2, [pc, #56]"));
    check_literal(code, code + 64, 0xFF);
    code = on_fresh_page(ARM("add r2, pc, #24; ldrh r2, [r2, #32]"));
    check_literal(code, code + 64, 0xFFFF);
    code = on_fresh_page(THUMB("ldr r2, [pc, #60]"));
    check_literal(code, code - 1 + 64, UINT32_MAX);
    code = on_fresh_page(ARM("ldr r2, [pc, #4092]"));
    check_literal(code, code + 4100, UINT32_MAX);

    /* Unlike a changed instruction, a changed literal takes effect without a branch. */
    code = on_fresh_page(ARM("ldr r3, 1f; str r0, 1f; ldr r2, 1f; svc 0; 1: .word 0"));
    for (uint32_t round = 1; round < ROUNDS; round++) {
        Cpu cpu = run_code(code, MODE_USR, round, 0);
        CHECK_EQUAL(cpu.r[3], round - 1);
        CHECK_EQUAL(cpu.r[2], round);
    }
}

static void check_data_beside_code(void)
{
    uint32_t counter = on_fresh_page(ARM("b 1f; 2: .word 0; 1: ldr r2, 2b; add r2, #3; str r2, 2b;"
                                         "subs r0, #1; bne 1b"));

    CHECK_EQUAL(r2_after(counter, 20000, 0), 60000);
    write8(counter + 12, 5); /* a store to the code itself must still be noticed */
    CHECK_EQUAL(r2_after(counter, 1000, 0), 65000);
}

/* A page alternates between being data, which stores reach through the TLB, and being code. */
static void check_data_that_becomes_code(void)
{
    uint32_t fill = ARM("mov r2, #1024; 1: str r1, [r0], #4; subs r2, #1; bne 1b");
    uint32_t page = (uint32_t)SCRATCH + 2 * MIB;

    map_megabyte(AREA + MIB, section((void *)page, 0, AP_FULL));
    write32(page + 4 * KIB, BX_LR);
    for (uint32_t round = 0; round < 20; round++) {
        r2_after(fill, round % 2 ? page : AREA + MIB, ADD_R2 | round);
        CHECK_EQUAL(call(page), marker(2) + 1024 * round);
    }
}

int main(void)
{
    const uint32_t scratch = (uint32_t)SCRATCH;

    map_megabyte(AREA, section(SCRATCH, 0, AP_FULL));
    check_each_kind_of_store(scratch + 64, scratch + 64);
    check_each_kind_of_store(scratch + 8 * KIB, scratch + 8 * KIB);
    check_each_kind_of_store(scratch + 16 * KIB + 64, AREA + 16 * KIB + 64);
    check_thumb_halfwords();
    check_the_running_code();
    check_the_caller();
    check_linked_blocks(scratch + 32 * KIB, scratch + 34 * KIB);
    check_linked_blocks(scratch + 42 * KIB, scratch + 40 * KIB);
    check_linked_blocks(scratch + 48 * KIB, scratch + 56 * KIB);
    check_literals();
    check_data_beside_code();
    check_data_that_becomes_code();
    return 0;
}
