/* Reports how it was started, then does what the console asks. It runs at any address.
 *
 * Words travel low byte first. It sends its own address, r0 to r2 and the CPSR. A request is an
 * address and a length, and is answered with those bytes of memory. With a length of 0 it is a
 * command: 0 halts, 1 spoils the program and resets the board, 2 waits for an interrupt with
 * interrupts masked and none enabled. */
    .syntax unified
    .arm

    .equ UART1, 0x1000A000
    .equ URXD, 0x00
    .equ UTXD, 0x40
    .equ UTS, 0xB4
    .equ UTS_TXFULL, 0x10
    .equ UTS_RXEMPTY, 0x20
    .equ WATCHDOG_WCR, 0x10002000

    .global _start
_start:
    adr     r4, _start
    mov     r5, r0
    mov     r6, r1
    mov     r7, r2
    mrs     r8, cpsr
    ldr     r10, =UART1
    .irp register, r4, r5, r6, r7, r8
    mov     r0, \register
    mov     r1, #4
    bl      send
    .endr

serve:
    bl      receive_word
    mov     r5, r0
    bl      receive_word
    movs    r6, r0
    beq     command
1:  ldrb    r0, [r5], #1
    mov     r1, #1
    bl      send
    subs    r6, r6, #1
    bne     1b
    b       serve

command:
    cmp     r5, #1
    blo     halt
    bhi     wait
    str     r6, [r4]
    ldr     r0, =WATCHDOG_WCR
    strh    r6, [r0]
halt:
    b       halt
wait:
    mcr     p15, 0, r6, c7, c0, 4
    b       wait

/* The low r1 bytes of r0. */
send:
    ldr     r2, [r10, #UTS]
    tst     r2, #UTS_TXFULL
    bne     send
    and     r2, r0, #0xFF
    str     r2, [r10, #UTXD]
    lsr     r0, r0, #8
    subs    r1, r1, #1
    bne     send
    bx      lr

receive_word:
    mov     r1, #4
1:  ldr     r2, [r10, #UTS]
    tst     r2, #UTS_RXEMPTY
    bne     1b
    ldr     r2, [r10, #URXD]
    lsr     r0, r0, #8
    orr     r0, r0, r2, lsl #24
    subs    r1, r1, #1
    bne     1b
    bx      lr
    .ltorg
