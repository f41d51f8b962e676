/* Start-up and exception entry.
 *
 * A board may have no RAM at the vectors' address, so the MMU is turned on first. Every address
 * maps to itself, except that SDRAM_BASE maps to the RAM that we were loaded into. That lets the
 * same binary run on QEMU's board, whose RAM is elsewhere. */
#include "board.h"

    .syntax unified
    .arm

    .equ TABLE_OFFSET, 0x4000
    .equ SECTION_FULL_ACCESS, 0xC12
    .equ STACK_SIZE, 0x4000
    .equ MASKED, 0xC0

    .section .text.start, "ax"
    .global _start
_start:
    adr     r4, _start
    and     r4, r4, #0xF0000000
    add     r5, r4, #TABLE_OFFSET
    ldr     r6, =SECTION_FULL_ACCESS
    mov     r0, #0
1:  and     r1, r0, #0xF0000000
    cmp     r1, #SDRAM_BASE
    moveq   r1, r4
    bic     r2, r0, #0xF0000000
    orr     r1, r1, r2
    orr     r1, r1, r6
    str     r1, [r5, r0, lsr #18]
    adds    r0, r0, #0x100000
    bne     1b

    mcr     p15, 0, r5, c2, c0, 0
    mov     r0, #1                      /* domain 0 is a client */
    mcr     p15, 0, r0, c3, c0, 0
    mcr     p15, 0, r0, c8, c7, 0
    mrc     p15, 0, r0, c1, c0, 0
    orr     r0, r0, #1
    mcr     p15, 0, r0, c1, c0, 0
    ldr     pc, =2f

2:  ldr     r0, =bss_start
    ldr     r1, =bss_end
    mov     r2, #0
3:  cmp     r0, r1
    strlo   r2, [r0], #4
    blo     3b

    ldr     r0, =stacks
    .irp mode, 0x11, 0x12, 0x17, 0x1B, 0x1F, 0x13
    msr     cpsr_c, #MASKED | \mode
    add     r0, r0, #STACK_SIZE
    mov     sp, r0
    .endr
    mov     r0, r4
    b       runtime_main
    .ltorg

    .text
    .global halt
    .type halt, %function
halt:
    mrs     r0, cpsr
    orr     r0, r0, #MASKED
    msr     cpsr_c, r0
1:  b       1b

/* Build an ExceptionFrame, call C, and return to wherever the frame then says. */
.macro entry vector, return_offset
    sub     sp, sp, #16
    push    {r0-r12, lr}
    mov     r0, #\vector
    sub     r1, lr, #\return_offset
    b       call_handler
.endm

reset_entry:            entry 0, 0
undefined_entry:        entry 1, 0
svc_entry:              entry 2, 0
prefetch_abort_entry:   entry 3, 4
data_abort_entry:       entry 4, 8
reserved_entry:         entry 5, 0
irq_entry:              entry 6, 4
fiq_entry:              entry 7, 4

call_handler:
    mrs     r2, spsr
    mrs     r3, cpsr
    add     r4, sp, #56
    stm     r4, {r0-r3}
    mov     r0, sp
    bl      runtime_exception
    ldr     lr, [sp, #60]
    ldr     r0, [sp, #64]
    msr     spsr_fsxc, r0
    pop     {r0-r12}
    add     sp, sp, #20
    movs    pc, lr

    .data
    .balign 4096
    .global vector_page
vector_page:
    .rept 8
    ldr     pc, [pc, #24]
    .endr
    .word   reset_entry, undefined_entry, svc_entry, prefetch_abort_entry
    .word   data_abort_entry, reserved_entry, irq_entry, fiq_entry
    .balign 4096

    .bss
    .balign 8
stacks:
    .space  6 * STACK_SIZE
