/* The first instructions of each lesson: give C what it expects, then call main(). */

/* The low byte of the status register: the CPU's mode, and two bits that mask IRQ and FIQ. */
#define MODE_IRQ        0x12
#define MODE_SUPERVISOR 0x13
#define MODE_ABORT      0x17
#define MASKED          0xC0

        .section .text.start, "ax"
        .global _start
_start:
        /* Each mode has its own sp, so each one that will run C needs a stack. See link.ld. */
        msr     cpsr_c, #MODE_IRQ | MASKED
        ldr     sp, =irq_stack_top
        msr     cpsr_c, #MODE_ABORT | MASKED
        ldr     sp, =abort_stack_top
        msr     cpsr_c, #MODE_SUPERVISOR | MASKED
        ldr     sp, =main_stack_top

        /* C promises that global variables with no initial value start as zero. */
        ldr     r0, =bss_start
        ldr     r1, =bss_end
        mov     r2, #0
clear:  cmp     r0, r1
        strlo   r2, [r0], #4
        blo     clear

        bl      main

        /* There is nothing to return to. emu-arm sees that the CPU is stuck for good, and exits.
         * The compiler's division routine also comes here, as raise(), if it must divide by 0. */
        .global raise
raise:  msr     cpsr_c, #MODE_SUPERVISOR | MASKED
halt:   b       halt
