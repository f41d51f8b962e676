/* uint32_t checksum(const char *text) adds up the bytes of a string. It is written in assembly so
 * that every reader sees the same instructions. GCC emits the same `ldrb` and `ands` for
 * `while ((c = *p++))` if p points to volatile bytes. */

        .text
        .balign 4096                    /* at 0xa0009000, however long the code before it is */
        .global checksum
        .type   checksum, %function
checksum:
        mov     r1, r0
        mov     r0, #0
next:   ldrb    r2, [r1], #1            /* load a byte, and advance the pointer */
        ands    r2, r2, #255            /* is it the final zero? */
        add     r0, r0, r2
        bne     next
        bx      lr
