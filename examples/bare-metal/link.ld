/* Tells the linker where in the board's memory each part of the program goes. */
ENTRY(_start)

SECTIONS
{
    . = 0xA0008000; /* SDRAM begins at 0xA0000000; this is where boot loaders put a program */

    .text : { *(.text.start) *(.text*) } /* code */
    .rodata : { *(.rodata*) }            /* constants */
    .data : { *(.data*) }                /* variables with an initial value */
    .bss : ALIGN(4) {                    /* the other variables, which start.S clears */
        bss_start = .;
        *(.bss*)
        . = ALIGN(4);
        bss_end = .;
    }

    /* A stack grows downwards, so its pointer starts at the top. */
    .stacks (NOLOAD) : ALIGN(8) {
        . += 4K;  irq_stack_top = .;
        . += 4K;  abort_stack_top = .;
        . += 64K; main_stack_top = .;
    }
}
