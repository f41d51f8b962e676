/* The first stage of a boot from NAND flash. It starts in the buffer of the NAND flash controller
 * (NFC), sets the SDRAM up and copies itself there. Then it loads the first good blocks of the
 * kernel partition to 0xA0008000, and jumps to them. */
#define NFC_BUFFER    0xD8000000
#define NFC_REGISTERS 0xD8000E00
#define BUFFER_NUMBER 0x04
#define FLASH_ADDRESS 0x06
#define FLASH_COMMAND 0x08
#define ECC_STATUS    0x0C
#define OPERATION     0x1C
#define SPARE         0x800
#define BAD_MARK      (SPARE + 11)
#define SDRAMC        0xD8001000
#define UART1         0x1000A000
#define SDRAM         0xA0000000
#define LOAD_ADDRESS  0xA0008000
#define FIRST_PAGE    (24 * 64)
#define BLOCKS        3

/* r4 points at the controller's registers and r5 at its buffer. r6 is the number of the page to
 * read, and r7 the address to copy it to. */
        .global _start
_start: ldr     r0, =SDRAMC
1:      ldr     r1, [r0, #0x10]         /* ESDMISC: wait until the SDRAM is ready */
        tst     r1, #1 << 31
        beq     1b
        ldr     r1, =0x82126080         /* ESDCTL0: enabled, normal mode */
        str     r1, [r0]

        ldr     r8, =UART1
        ldr     r1, =0x4027
        str     r1, [r8, #0x84]
        mov     r1, #1
        str     r1, [r8, #0x80]

        ldr     r4, =NFC_REGISTERS
        ldr     r5, =NFC_BUFFER
        ldr     r7, =SDRAM              /* the next read overwrites the buffer */
        bl      copy_buffer
        ldr     pc, 1f
1:      .word   SDRAM + (load - _start)

load:   ldr     r6, =FIRST_PAGE
        ldr     r7, =LOAD_ADDRESS
next_page:
        mov     r0, #0x00
        bl      command
        mov     r0, #0
        bl      address
        mov     r0, #0
        bl      address
        mov     r0, r6
        bl      address
        mov     r0, r6, lsr #8
        bl      address
        mov     r0, r6, lsr #16
        bl      address
        mov     r0, #0x30
        bl      command

        mov     r2, #0
        mov     r3, #0                  /* the ECC status of all four sectors */
1:      strh    r2, [r4, #BUFFER_NUMBER]
        mov     r0, #8
        bl      operate
        ldrh    r0, [r4, #ECC_STATUS]
        orr     r3, r3, r0
        add     r2, r2, #1
        cmp     r2, #4
        bne     1b

        ldrb    r0, [r5, #BAD_MARK]
        cmp     r0, #0xFF
        addne   r6, r6, #64
        bne     next_page
        tst     r3, #8
        bne     give_up
        bl      copy_buffer
        add     r6, r6, #1
        ldr     r0, =LOAD_ADDRESS + BLOCKS * 64 * SPARE
        cmp     r7, r0
        bne     next_page
        ldr     pc, =LOAD_ADDRESS

give_up:
        mov     r0, #'!'
        str     r0, [r8, #0x40]
        b       .

copy_buffer:
        mov     r0, #0
1:      ldr     r1, [r5, r0]
        str     r1, [r7], #4
        add     r0, r0, #4
        cmp     r0, #SPARE
        bne     1b
        bx      lr

command:
        strh    r0, [r4, #FLASH_COMMAND]
        mov     r0, #1
        b       operate
address:
        and     r0, r0, #0xFF
        strh    r0, [r4, #FLASH_ADDRESS]
        mov     r0, #2
operate:
        strh    r0, [r4, #OPERATION]
1:      ldrh    r0, [r4, #OPERATION]
        tst     r0, #0x8000
        beq     1b
        bx      lr
