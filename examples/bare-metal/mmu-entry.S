/* Where a load or store that has faulted arrives. The CPU has switched to abort mode and kept the
 * old status register in spsr. lr is 8 bytes past the instruction, which we want to run again. */
        .text
        .global abort_entry
abort_entry:
        sub     lr, lr, #8
        push    {r0-r3, r12, lr}        /* a C function preserves the other registers itself */
        bl      handle_abort
        ldm     sp!, {r0-r3, r12, pc}^  /* the ^ copies spsr back, and so the old mode and flags */
