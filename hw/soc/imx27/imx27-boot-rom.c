/* A boot ROM of our own. Of the real one it keeps what programs rely on: without an MMU the
 * exception vectors are in this ROM, so each jumps through a pointer in the internal SRAM. */
#include "hw/soc/imx27/imx27.h"

#include <string.h>

#define ROM_SIZE 0x4000

#define BRANCH_TO_SELF 0xEAFFFFFEu

/* ldr pc, [pc, #-distance]. The PC reads as the vector's address plus 8, and the subtraction wraps
 * round to the top of memory, so the jump needs no register. */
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
    memcpy(address_space_add_rom(space, "boot-rom", 0, ROM_SIZE), vectors, sizeof(vectors));
}
