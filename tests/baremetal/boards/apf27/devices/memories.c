/* Tests the memory map with the MMU off: SDRAM, SRAM, placeholders for devices that are not
 * modelled, reserved addresses, and the boot ROM's exception vectors. */
#include "imx27.h"
#include "runtime.h"

/* The boot ROM's vectors jump through a table of pointers in SRAM, which starts here. */
#define ROM_POINTERS 0xFFFFFEF0u
#define RESERVED     0x40000000u

static volatile uint32_t taken; /* a hex digit for each exception */

static void on_exception(ExceptionFrame *frame)
{
    taken = taken << 4 | frame->vector;
    write32(AITC_INTFRCL, 0);
    if (frame->vector == VECTOR_DATA_ABORT || frame->vector == VECTOR_PREFETCH_ABORT) {
        frame->resume += 4;
    }
}

static uint32_t write_and_read(uint32_t address)
{
    write32(address, 0x600DF00D);
    return read32(address);
}

static void check_map(void)
{
    CHECK_EQUAL(write_and_read(0xA3FFFFFC), 0x600DF00D);
    CHECK_EQUAL(write_and_read(0xB3FFFFFC), 0x600DF00D);
    CHECK_EQUAL(write_and_read(0xFFFF4C00), 0x600DF00D);
    CHECK_EQUAL(write_and_read(0xFFFFFFFC), 0x600DF00D);
    CHECK_EQUAL(write_and_read(0xA4000000), 0);
    CHECK_EQUAL(write_and_read(0xD6000000), 0);
    CHECK_EQUAL(write_and_read(0x10024000), 0);
    CHECK_EQUAL(write_and_read(0), 0xEAFFFFFE); /* b . */
    CHECK_EQUAL(taken, 0);
    read32(0xFFFF4BFC);
    CHECK_EQUAL(taken, VECTOR_DATA_ABORT);
}

static void force_interrupt(uint32_t source)
{
    write32(AITC_INTFRCL, 1u << source);
    while (read32(AITC_INTFRCL)) {
    }
}

static void check_rom_vectors(void)
{
    taken = 0;
    /* 0xE7F000F0 is an undefined instruction. */
    __asm__ volatile(".word 0xE7F000F0\n svc 0\n bkpt 0" : : : "lr", "memory");
    read32(RESERVED);
    write32(AITC_INTTYPEL, 2);
    write32(AITC_INTENABLEL, 3);
    unmask_interrupts(PSR_I | PSR_F);
    force_interrupt(0);
    force_interrupt(1);
    CHECK_EQUAL(taken, 0x123467);
}

int main(void)
{
    uint32_t pointer = ROM_POINTERS;

    for (Vector vector = VECTOR_UNDEFINED; vector < VECTOR_COUNT; vector++) {
        if (vector != VECTOR_RESERVED) {
            set_handler(vector, on_exception);
            write32(pointer, vector_page[VECTOR_COUNT + vector]);
            pointer += 4;
        }
    }
    CP15_WRITE(CP15_CONTROL, CP15_READ(CP15_CONTROL) & ~CONTROL_MMU);
    check_map();
    check_rom_vectors();
    return 0;
}
