/* The interface of a back end, which turns IR into something that runs on the host, keeps that in
 * its code buffer, and runs it. The block cache (translate-all.c) is its only caller. */
#ifndef TCG_BACKEND_H
#define TCG_BACKEND_H

#include "tcg/target.h"

/* A block is the translation of one unit; QEMU calls it a translation block. The block cache owns
 * the structure. */
typedef struct Block {
    uint32_t key;        /* the code key of its first instruction */
    uint32_t variant;    /* BlockVariant bits */
    uint32_t insn_count; /* guest instructions */
    uint32_t number;     /* counts from 0 after each flush; observers index their tables with it */
    struct Block *next_in_bucket; /* of the cache's hash table */
    struct Block *next_in_page;   /* among the blocks made from the same page of guest RAM */

    /* The back end fills in the rest. */
    const void *code;
    uint32_t code_size; /* in bytes; 0 if `code` is not host code */
    /* The host address of a second entry point, or 0. It serves jumps whose target can change, and
     * first checks that the jump's code key is this block's. */
    uint32_t checked_entry;
    uint32_t dead_on_entry; /* a bit for each global that is overwritten before it can be read */
} Block;

/* What a back end returns when it stops running blocks. The CPU state is then exact, and its PC is
 * the address of the next instruction to run. */
typedef struct BlockExit {
    uint32_t variant; /* the variant in which to run that instruction */
    void *link; /* identifies the jump that left, if it can be chained to its target; else NULL */
} BlockExit;

typedef struct Backend Backend;

struct Backend {
    void (*destroy)(Backend *backend);

    /* Translates `unit` into `block`. Returns false if the code buffer is full. If `link` is not
     * NULL, it is the jump that leads to the new block, and may be chained to it at once. */
    bool (*compile)(Backend *backend, const IrUnit *unit, const CodeWindow *window, void *link,
                    Block *block);

    /* Runs `block`, and the blocks that it is chained to, until one of them leaves. */
    BlockExit (*run)(Backend *backend, const Block *block);

    /* Chaining patches a jump so that it goes straight to the next block, without returning to
     * the execution loop. A back end that does not chain leaves these three functions NULL.
     * - link: chains the jump `link`, unless `target` is not where that jump always goes.
     * - add_indirect_target: lets jumps to computed addresses find `block`.
     * - invalidate: keeps jumps from other pages out of `block`, whose guest code has changed. */
    void (*link)(Backend *backend, void *link, Block *target);
    void (*add_indirect_target)(Backend *backend, Block *block);
    void (*invalidate)(Backend *backend, const Block *block);

    /* Empties the code buffer. It is never called while a block runs. */
    void (*flush)(Backend *backend);

    /* Details of the latest compile(), for observers; see Translation in observer.h. */
    const IrUnit *optimised;
    const uint32_t *op_addresses;
};

/* Interprets the ops of an unoptimised unit once. Whichever back end is in use, the block cache
 * runs single instructions this way. */
BlockExit interp_run_ops(TcgCpu *cpu, const IrOp *ops);

#endif
