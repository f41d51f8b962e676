/* A minimal replacement for the i.MX27's boot ROM, which holds only the exception vectors.
 *
 * While the MMU is off, the CPU finds its vectors in this ROM, where a program cannot change them.
 * So, as in the real ROM, each vector jumps through a pointer in the internal SRAM, and a program
 * installs a handler by writing that pointer. */
#include <string.h>

#include "imx27-internal.h"

#define ROM_SIZE 0x4000

#define BRANCH_TO_SELF 0xEAFFFFFEu /* b . */

/* The instruction `ldr pc, [pc, #-distance]`. The PC reads as the vector's address plus 8.
 * Subtracting the distance wraps round to the SRAM at the top of the address space, so the jump
 * needs no other register. */
#define JUMP_THROUGH(pointer, vector) (0xE51FF000u | ((vector) + 8u - (pointer)))

static const uint32_t vectors[] = {
    BRANCH_TO_SELF,                  /* reset: there is nothing to boot from */
    JUMP_THROUGH(0xFFFFFEF0u, 0x04), /* undefined instruction */
    JUMP_THROUGH(0xFFFFFEF4u, 0x08), /* software interrupt */
    JUMP_THROUGH(0xFFFFFEF8u, 0x0C), /* prefetch abort */
    JUMP_THROUGH(0xFFFFFEFCu, 0x10), /* data abort */
    BRANCH_TO_SELF,                  /* not used */
    JUMP_THROUGH(0xFFFFFF00u, 0x18), /* IRQ */
    JUMP_THROUGH(0xFFFFFF04u, 0x1C), /* FIQ */
};

void imx27_add_boot_rom(AddressSpace *space)
{
    uint8_t *rom = address_space_add_rom(space, "boot-rom", IMX27_BOOT_ROM_BASE, ROM_SIZE);

    memcpy(rom, vectors, sizeof(vectors));
}
