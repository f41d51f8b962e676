/* Where an interrupt arrives. The CPU has switched to IRQ mode, masked further interrupts and kept
 * the old status register in spsr. lr is 4 bytes past the instruction that is next to run. */
        .text
        .global irq_entry
irq_entry:
        sub     lr, lr, #4
        push    {r0-r3, r12, lr}        /* a C function preserves the other registers itself */
        bl      handle_irq
        ldm     sp!, {r0-r3, r12, pc}^  /* the ^ copies spsr back, and so the old mode and flags */
