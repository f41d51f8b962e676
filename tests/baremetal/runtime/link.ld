/* Bare-metal tests run from the start of SDRAM, at the address where kernels are loaded. */
ENTRY(_start)

SECTIONS
{
    . = 0xA0008000;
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
