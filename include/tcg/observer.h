/* A window into the translator, for logs and profilers. Calls come on the vCPU thread, without
 * the device lock. */
#ifndef TCG_OBSERVER_H
#define TCG_OBSERVER_H

#include "tcg/backend.h"

/* Valid only during the call. Each `insn` op is at the address code_base + imm. */
typedef struct Translation {
    uint32_t code_base;
    const CodeWindow *window;
    const Block *block; /* NULL for a single instruction that is interpreted and not kept */
    const IrUnit *unit;

    /* Both NULL where the IR is interpreted. */
    const IrUnit *optimised;
    const uint32_t *op_addresses; /* where the host code of each `insn` op of `optimised` starts */

    const uint8_t *host_code; /* the bytes at block->code, or a copy of them */
} Translation;

/* Any of the functions may be NULL. A Block's address and number are reused after a flush. */
typedef struct TcgObserver {
    void (*translated)(void *opaque, const Translation *translation);

    /* Around each run that the execution loop starts; with `unchained`, that is every block.
     * With `counts_insns`, `insns` says how many of them ran, counted from the block's first. */
    void (*entering)(void *opaque, const Block *block);
    void (*ran)(void *opaque, const Block *block, uint32_t insns);

    bool unchained;
    bool counts_insns;
    void *opaque;
} TcgObserver;

#endif
