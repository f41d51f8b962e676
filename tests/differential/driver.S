/* The generated cases, and access to the banked registers that they can use. */
    .syntax unified
    .arm
    .text

/* Each takes a Banks in r0. */
    .global save_banks, load_banks
save_banks:
    mrs     r1, cpsr
    msr     cpsr_c, #0xDF
    str     sp, [r0], #4
    str     lr, [r0], #4
    msr     cpsr_c, #0xD2
    mrs     r2, spsr
    str     sp, [r0], #4
    str     lr, [r0], #4
    str     r2, [r0], #4
    msr     cpsr_c, #0xD1
    mrs     r2, spsr
    stm     r0!, {r8-r14}
    str     r2, [r0]
    msr     cpsr_c, r1
    bx      lr

load_banks:
    mrs     r1, cpsr
    msr     cpsr_c, #0xDF
    ldr     sp, [r0], #4
    ldr     lr, [r0], #4
    msr     cpsr_c, #0xD2
    ldr     sp, [r0], #4
    ldr     lr, [r0], #4
    ldr     r2, [r0], #4
    msr     spsr_fsxc, r2
    msr     cpsr_c, #0xD1
    ldm     r0!, {r8-r14}
    ldr     r2, [r0]
    msr     spsr_fsxc, r2
    msr     cpsr_c, r1
    bx      lr

    .section .rodata
    .global batch, case_code
    .balign 4
batch:
    .incbin "cases.bin"
    .balign 4096
case_code:
    .incbin "code.bin"
