/* A program for the profiler's tests. support/profiling.py lists how many instructions each
 * function must run. The MMU is off, so exceptions reach the handlers through the boot ROM's
 * vectors. */
    .syntax unified
    .arch armv5te

#define VECTOR_POINTERS 0xfffffef0
#define NOTHING_HERE    0x40000000
#define GPT1            0x10003000

    .macro function name
    .type \name, %function
\name:
    .endm

    .global _start
function _start
    ldr sp, =0xa1000000
    ldr r0, =VECTOR_POINTERS
    adr r1, handlers
    ldm r1, {r2-r6}
    stm r0, {r2-r6}
    bl start_timer
    bl sum
    bl wait_for_ticks
    bl faults
    blx thumb_loop
    bl flushes
    bl rewrites
    bl fills_the_cache
    msr cpsr_c, #0xd0 /* user mode, interrupts masked */
    bl sum
    svc 1

handlers:
    .word on_undefined, on_svc, on_prefetch_abort, on_data_abort, on_irq

/* r10 counts the 20 interrupts down. */
function start_timer
    mov r10, #20
    ldr r0, =0x10027020 /* PCCR0: switch the timer's clock on */
    ldr r1, [r0]
    orr r1, #1 << 24
    str r1, [r0]
    ldr r0, =0x10040008 /* INTENNUM: enable the timer's interrupt */
    mov r1, #26
    str r1, [r0]
    ldr r11, =GPT1
    mov r1, #2
    str r1, [r11, #8]
    mov r1, #0x19 /* on, from 32 kHz, with the compare interrupt */
    str r1, [r11]
    msr cpsr_c, #0x53 /* supervisor mode, IRQs enabled */
    bx lr

function on_irq
    mov r9, #1
    subs r10, #1
    streq r10, [r11]
    str r9, [r11, #0x14]
    subs pc, lr, #4

function sum
    mov r0, #0
    ldr r1, =100000
1:  tst r1, #3
    beq 2f
    add r0, r1
    eorvs r0, r1 /* its condition always fails, but it is still counted */
2:  subs r1, #1
    bne 1b
    bx lr

/* The one function whose count depends on time. */
function wait_for_ticks
1:  cmp r10, #0
    bne 1b
    msr cpsr_c, #0xd3 /* supervisor mode, interrupts masked */
    bx lr

/* Runs in system mode, so that an SVC does not overwrite its lr. */
function faults
    mov r8, lr
    msr cpsr_c, #0xdf /* system mode, interrupts masked */
    mov r4, #7
1:  mov r0, #NOTHING_HERE
    ldm r0, {r1-r3} /* aborts, and is tried again */
    udf #0
    mov r7, r4
    svc 0
    mov r0, #NOTHING_HERE
    blx r0
    subs r4, #1
    bne 1b
    msr cpsr_c, #0xd3 /* supervisor mode, interrupts masked */
    bx r8

function on_data_abort
    mov r0, #0xa1000000
    subs pc, lr, #8

function on_undefined
    movs pc, lr

function on_svc
    ldrb r0, [lr, #-4]
    cmp r0, #0
    movseq pc, lr
    b .

function on_prefetch_abort
    msr cpsr_c, #0xdf /* system mode, interrupts masked */
    bx lr

    .thumb
function thumb_loop
    push {lr}
    movs r4, #200
1:  bl thumb_leaf /* two instructions */
    subs r4, #1
    bne 1b
    pop {pc}

function thumb_leaf
    adds r0, r0, r0
    bx lr

/* Each change of the control register's L4 bit makes the emulator discard all translated code. */
    .arm
    .align 2
function flushes
    mov r4, #10
1:  mrc p15, 0, r0, c1, c0, 0
    eor r0, #1 << 15
    mcr p15, 0, r0, c1, c0, 0
    subs r4, #1
    bne 1b
    bx lr

/* Rewrites its own code: each iteration stores r4 into the constant of the `mov`. */
function rewrites
    mov r4, #30
1:  strb r4, 2f
2:  mov r1, #0
    subs r4, #1
    bne 1b
    bx lr
    .ltorg

/* The translation of this function does not fit in a code cache of 1 MiB. */
function fills_the_cache
    mov r4, #2
1:  .rept 25000
    ldrb r0, [sp, r0, lsr #24]
    .endr
    subs r4, #1
    bne 1b
    bx lr
