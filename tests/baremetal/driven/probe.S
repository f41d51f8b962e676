/* The probe: reports how it was started, and then serves requests from the console. It runs at any
 * address. support/probe.py is the other end.
 *
 * All words are sent low byte first. The probe first sends its own address, r0 to r2 and the CPSR.
 * A request is an address and a length, and is answered with those bytes of memory. If the length
 * is 0, the address is a command instead: 0 halts; 1 overwrites the probe's first instruction and
 * resets the board, which must load it again; 2 waits for an interrupt that cannot come. */
#include "board.h"

    .syntax unified
    .arm

    .global _start
_start:
    adr     r4, _start
    mov     r5, r0
    mov     r6, r1
    mov     r7, r2
    mrs     r8, cpsr
    ldr     r10, =CONSOLE_UART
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
    ldr     r0, =RESET_REGISTER
    ldr     r1, =RESET_VALUE
    strh    r1, [r0]
halt:
    b       halt
wait:
    mcr     p15, 0, r6, c7, c0, 4
    b       wait

/* Sends the low r1 bytes of r0. */
send:
    ldr     r2, [r10, #UART_STATUS]
    tst     r2, #UART_TX_FULL
    bne     send
    and     r2, r0, #0xFF
    str     r2, [r10, #UART_TRANSMIT]
    lsr     r0, r0, #8
    subs    r1, r1, #1
    bne     send
    bx      lr

receive_word:
    mov     r1, #4
1:  ldr     r2, [r10, #UART_STATUS]
    tst     r2, #UART_RX_EMPTY
    bne     1b
    ldr     r2, [r10, #UART_RECEIVE]
    lsr     r0, r0, #8
    orr     r0, r0, r2, lsl #24
    subs    r1, r1, #1
    bne     1b
    bx      lr
    .ltorg
