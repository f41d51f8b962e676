/* The layout of a bare-metal test. support/guests.py defines LOAD_ADDRESS from board.h. */
ENTRY(_start)

SECTIONS
{
    . = LOAD_ADDRESS;
    .text : { KEEP(*(.text.start)) *(.text .text.*) }
    .rodata : { *(.rodata .rodata.*) }
    .ARM.exidx : { *(.ARM.exidx*) }
    .data : { *(.data .data.*) *(.got .got.*) }
    .bss : ALIGN(4) {
        bss_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        bss_end = .;
    }
}
