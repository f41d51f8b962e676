/* Runs a snippet, which is a few instructions, with chosen registers until it raises an exception.
 * For example, this runs a load in user mode with r0 = address:
 *
 *     Cpu cpu = run_code(ARM("ldr r1, [r0]"), MODE_USR, address, 0);
 *
 * Afterwards cpu.r[1] holds the word, or cpu.fault tells why the load failed. */
#ifndef SNIPPET_H
#define SNIPPET_H

#include "runtime.h"

enum {
    SP = 13,
    LR,
    PC
};

/* Each macro assembles `text`, appends an svc, and yields the address. For Thumb, bit 0 is set. */
#define ARM(text)   SNIPPET(".arm", text, "0")
#define THUMB(text) SNIPPET(".thumb", text, "1")

#define SNIPPET(state, text, thumb_bit)                                                            \
    ({                                                                                             \
        uint32_t snippet_address;                                                                  \
        __asm__(".pushsection .text.snippets, \"ax\"; .syntax unified; .balign 512;" state         \
                "; 90:" text "; svc 0; .ltorg; .popsection; .arm;"                                 \
                "ldr %0, [pc]; b 91f; .word 90b + " thumb_bit "; 91:"                              \
                : "=r"(snippet_address));                                                          \
        snippet_address;                                                                           \
    })

typedef struct Cpu {
    uint32_t r[16]; /* the user bank; after an abort, the PC is that of the aborted instruction */
    uint32_t cpsr;

    /* The exception that ended the last run. */
    Vector vector;
    uint32_t link;
    uint32_t handler_cpsr;
    uint32_t fault; /* the low four bits of an abort's status, else FAULT_NONE */
    uint32_t fault_domain;
    uint32_t fault_address; /* of a data abort */
} Cpu;

/* A CPU with interrupts masked, clear flags, a stack, and marker(n) in each other register.
 * `mode` is MODE_USR or MODE_SYS. */
Cpu cpu_at(uint32_t code, uint32_t mode);

/* A recognisable value that is different for each register number. */
static inline uint32_t marker(uint32_t number)
{
    return 0xC0DE0000u + 0x101 * number;
}

/* Runs until the next exception; a second call continues from there. This replaces all exception
 * handlers. */
void run(Cpu *cpu);

/* cpu_at() and run() in one, with r0 and r1 given. */
Cpu run_code(uint32_t code, uint32_t mode, uint32_t r0, uint32_t r1);

#endif
