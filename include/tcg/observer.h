/* Callbacks through which logs and profilers watch the translator. They are called on the vCPU
 * thread, without the device lock. */
#ifndef TCG_OBSERVER_H
#define TCG_OBSERVER_H

#include "tcg/backend.h"

/* Every stage of one translation. Its pointers are valid only during the callback. */
typedef struct Translation {
    uint32_t code_base; /* the guest instruction of an `insn` op is at code_base + imm */
    const CodeWindow *window;
    const Block *block; /* NULL for a single instruction that is interpreted and not kept */
    const IrUnit *unit; /* as the front end wrote it */

    /* The optimised unit and, indexed by the IrRef of each of its `insn` ops, the address at which
     * that instruction's host code starts. Both are NULL if the IR is interpreted. */
    const IrUnit *optimised;
    const uint32_t *op_addresses;

    const uint8_t *host_code; /* the bytes at block->code, or a copy of them */
} Translation;

/* Any of the functions may be NULL. A Block's address and number are reused after a flush. */
typedef struct TcgObserver {
    void (*translated)(void *opaque, const Translation *translation);

    /* Called before and after the execution loop runs a block. `block` is NULL for a single
     * interpreted instruction. With `counts_insns`, `insns` is how many instructions ran. */
    void (*entering)(void *opaque, const Block *block);
    void (*ran)(void *opaque, const Block *block, uint32_t insns);

    bool unchained;    /* turn chaining off, so that `entering` and `ran` miss no block */
    bool counts_insns; /* make generated code count instructions */
    void *opaque;
} TcgObserver;

#endif
