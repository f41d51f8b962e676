/* Run a few instructions with chosen registers until they raise an exception. */
#ifndef SNIPPET_H
#define SNIPPET_H

#include "runtime.h"

enum {
    SP = 13,
    LR,
    PC
};

/* Each yields the address of its instructions, which end in an svc. Thumb's has bit 0 set. */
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

static inline uint32_t marker(uint32_t number)
{
    return 0xC0DE0000u + 0x101 * number;
}

/* Running it again goes on where it stopped. This takes over all the exception handlers. */
void run(Cpu *cpu);

/* cpu_at() and run() in one, with r0 and r1 given. */
Cpu run_code(uint32_t code, uint32_t mode, uint32_t r0, uint32_t r1);

#endif
