/* A back end turns IR into something that runs, keeps it in its own store, and runs it. */
#ifndef TCG_BACKEND_H
#define TCG_BACKEND_H

#include "tcg/target.h"

/* One translated unit. The block cache owns it; the back end fills in the second half. */
typedef struct Block {
    uint32_t key;
    uint32_t variant;
    uint32_t insn_count;
    uint32_t number; /* counts from 0 after each flush; observers index their tables with it */
    struct Block *next_in_bucket;
    struct Block *next_in_page;

    const void *code;
    uint32_t code_size;
    uint32_t checked_entry; /* for jumps that must prove that they mean this block; may be 0 */
    uint32_t dead_on_entry; /* the globals that it overwrites before anything can see them */
} Block;

/* How a run ended. The CPU state is exact, and its PC says where to go on. */
typedef struct BlockExit {
    uint32_t variant; /* of the block to run next */
    void *link;       /* if not NULL, a jump that can be chained to that block */
} BlockExit;

typedef struct Backend Backend;

struct Backend {
    void (*destroy)(Backend *backend);

    /* False if the store is full. `link` is the jump that asks for the block, if there is one. */
    bool (*compile)(Backend *backend, const IrUnit *unit, const CodeWindow *window, void *link,
                    Block *block);
    BlockExit (*run)(Backend *backend, const Block *block);

    /* The next three are NULL in a back end that never goes from block to block by itself. */
    void (*link)(Backend *backend, void *link, Block *target); /* if the jump meant it */
    void (*publish)(Backend *backend, Block *block);           /* let indirect jumps find it */
    void (*invalidate)(Backend *backend, const Block *block);

    /* Forget every block. Never called from generated code. */
    void (*flush)(Backend *backend);

    /* What became of the unit that was compiled last; see Translation. */
    const IrUnit *optimised;
    const uint32_t *op_addresses;
};

/* Run unoptimised IR once, without storing it. */
BlockExit interp_run_ops(TcgCpu *cpu, const IrOp *ops);

#endif
