/* The x86-64 back end's own state and conventions.
 *
 * Registers. The busiest globals are *pinned*: each stays in one host register for as long as
 * generated code runs. rax is scratch within an op; rcx, rdx and rsi hold temporary values.
 *
 * Jumps. A *near* jump stays within its code window, so its target block never changes. For any
 * other jump that depends on the MMU. Such a *far* jump puts the guest's PC in ecx and its code key
 * in eax, and goes to the checked entry of a block, which compares that key with its own.
 *
 * Addresses. Code and data lie in low memory, so a host address is a uint32_t here. */
#ifndef TCG_X86_64_X86_H
#define TCG_X86_64_X86_H

#include "encoder.h"
#include "tcg/backend.h"
#include "tcg/opt/passes.h"
#include "util/low-memory.h"
#include "util/units.h"

/* The jump table holds the checked entries of blocks, for generated code to look up. A code key,
 * masked, is the byte offset of its slot. */
#define JUMP_TABLE_SIZE (16 * MIB)
#define JUMP_TABLE_MASK (JUMP_TABLE_SIZE - sizeof(uint32_t))

/* The jump cache is a smaller table that is tried first. It is indexed by virtual address, so the
 * host can read it while it is still looking up the key. A stale slot only fails the block's key
 * check, so the cache need not be cleared when the address space changes. */
#define JUMP_CACHE_SIZE MIB
#define JUMP_CACHE_MASK (JUMP_CACHE_SIZE - sizeof(uint32_t))

/* No code has this key, so a checked entry that expects it accepts no jump. */
#define NO_KEY 0x7fffffffu

/* Wherever generated code may need help from C, it jumps to a *stub* of its own, outside the block.
 * A stub is a `call` to the stub handler and a `jmp` back. The call's return address tells the
 * handler which stub it was, and so which StubInfo describes the guest's state at that point. This
 * is how the state is exact at a fault although the fast path saves nothing. */
#define STUB_SIZE 10

typedef enum StubKind {
    STUB_LOAD,      /* a load missed the TLB, or is misaligned */
    STUB_STORE,     /* the same for a store */
    STUB_PROBE,     /* the same for a probe, or its bytes cross into another page */
    STUB_POLL,      /* an exit was requested, or the budget does not cover the block */
    STUB_NEAR_JUMP, /* a near jump that is not chained yet */
    STUB_LAST_JUMP, /* the same, where the jump is the last host instruction of its block */
    STUB_FAR_JUMP,  /* a conditional far jump that is not chained yet */

    /* At the stubs from here on, the guest's PC is in ecx and its code key in eax. */
    STUB_KEYED_JUMP,   /* an unconditional far jump that is not chained yet */
    STUB_RETURN_POINT, /* the jump after a call, not yet chained to the code after the call */
    STUB_FETCH,        /* looking up the code key missed the TLB */
} StubKind;

/* A lazy global that has been set but not stored yet, and where its value is. */
typedef struct PendingStore {
    Operand value;
    uint32_t global;
} PendingStore;

typedef struct StubInfo {
    unsigned kind : 4;       /* StubKind */
    unsigned variant : 4;    /* of the block to run after leaving here */
    uint8_t access;          /* IrAccess, for a load, a store or a probe */
    uint8_t uncounted_insns; /* finished, but not yet subtracted from the budget */
    uint8_t pending_count;   /* this many PendingStores must be done before leaving, */
    uint32_t first_pending;  /* starting at this index of X86Backend.pending */
    uint32_t pc_offset; /* the guest's PC after leaving here, as an offset from the code base */
    union {
        Operand stored; /* STUB_STORE: where the value to store is */
        struct {
            uint32_t key; /* of the next block; STUB_FAR_JUMP uses only its privilege bit */
            union {
                uint32_t displacement; /* the address of the field that chaining patches */
                uint32_t span;         /* STUB_PROBE: how many bytes it covers */
            };
        };
    };
} StubInfo;

/* What generated code reads and writes besides the CPU state. */
typedef struct LowData {
    uint64_t stack_on_entry;        /* rsp as it was when C entered generated code */
    uint32_t saved_regs[REG_COUNT]; /* the host's registers, while the stub handler runs */
    uint32_t bounce;                /* takes the place of guest memory after a slow access */
    uint32_t spills[IR_MAX_OPS];    /* values for which no register was free */
    uint64_t span_limits[IR_MAX_PROBE_SPAN + 1]; /* see fill_span_limits() */
} LowData;

/* The addresses of the *thunks*, the routines in machine code that all blocks share. */
typedef struct Thunks {
    uint32_t enter;             /* called from C, with the address of a block's code */
    uint32_t leave;             /* returns to C; the CPU state must be up to date */
    uint32_t leave_at_ecx;      /* stores ecx as the PC and the pinned globals, then leaves */
    uint32_t find_block;        /* jumps to the block for the PC in ecx and the key in eax */
    uint32_t no_block;          /* the checked entry in empty slots; it runs into find_block */
    uint32_t call_stub_handler; /* what every stub calls */
    uint32_t transfer;          /* IR_TRANSFER: the helper is in rax, a in ecx and b in edx */
    uint32_t call_helper;       /* IR_CALL: the helper is in rax, a in ecx and b in `bounce` */
} Thunks;

typedef struct X86Backend {
    Backend backend;
    TcgCpu *cpu;
    bool has_bmi;                   /* BMI1, BMI2 and lzcnt may be used */
    uint8_t pinned[IR_MAX_GLOBALS]; /* for each global its Reg, or NO_REG */
    Thunks thunks;
    LowData *data;
    uint32_t *jump_table;
    uint32_t *jump_cache;
    BlockExit exit; /* what the present run will return */

    /* The code buffer holds the thunks, then the blocks, and at its end the stubs. */
    uint8_t *code_buffer;
    size_t code_buffer_size;
    Assembler as; /* appends to the blocks */
    uint32_t first_block;
    uint32_t first_stub;
    uint32_t backed_until; /* the host has allocated the buffer's pages up to this address */

    StubInfo *stubs; /* stubs[i] describes the stub at first_stub + i * STUB_SIZE */
    uint32_t stub_count, stub_capacity;
    PendingStore *pending; /* the lists of all stubs, one after another */
    uint32_t pending_count, pending_capacity;

    Optimiser optimiser;
    uint32_t op_addresses[IR_MAX_OPS]; /* see Translation in tcg/observer.h */
} X86Backend;

/* A global's *home* is its word in the CPU state. */
static inline uint32_t *global_home(const X86Backend *x86, uint32_t global)
{
    return tcg_state_word(x86->cpu, x86->cpu->target->globals[global].offset);
}

static inline uint32_t *jump_table_slot(const X86Backend *x86, uint32_t key)
{
    return &x86->jump_table[(key & JUMP_TABLE_MASK) / sizeof(uint32_t)];
}

/* ---- thunks.c: the thunks, and short sequences that they share with blocks and trampolines ----
 */

void x86_emit_thunks(X86Backend *x86);

/* Emits a jump to `leave` that is taken if an exit has been requested. */
void x86_emit_poll(X86Backend *x86, uint32_t leave);

/* Emits code that subtracts `insns` from the budget. */
void x86_emit_count_insns(X86Backend *x86, uint32_t insns);

/* Emits code that looks up the PC in ecx in the fetch TLB, and puts its code key in eax. */
void x86_emit_key_lookup(X86Backend *x86, bool privileged);

/* Emits all that precedes a far jump to code base + pc_offset: it polls, and sets ecx and eax. */
void x86_emit_far_target(X86Backend *x86, uint32_t pc_offset, bool privileged);

/* Emits code that loads the jump cache's slot for the PC in ecx into rdx. */
void x86_emit_jump_cache_lookup(X86Backend *x86);

/* Emits the stores, except those of the globals in the mask `dead_globals`. May clobber rax. */
void x86_emit_pending_stores(X86Backend *x86, const PendingStore *stores, uint32_t count,
                             uint32_t dead_globals);

/* ---- stubs.c ---- */

uint32_t x86_stub_address(const X86Backend *x86, const StubInfo *stub);

/* To use a stub, first emit a jump to x86_next_stub(), then create the stub with x86_add_stub().
 * `resume` is where execution continues if the handler does not leave generated code. */
uint32_t x86_next_stub(const X86Backend *x86);
void x86_add_stub(X86Backend *x86, StubInfo stub, uint32_t resume);

/* The stub handler. Returns true to resume generated code, and false to leave it. */
bool x86_handle_stub(X86Backend *x86, uint32_t return_address);

/* ---- chaining.c ---- */

/* The most bytes of code that chaining one jump can emit. */
#define MAX_LINK_SIZE 512

/* Emits what precedes a new block's code, and chains the jump of `stub` to it if there is one. */
void x86_begin_block(X86Backend *x86, const StubInfo *stub, Block *block, bool is_loop);

/* Backend.link and Backend.add_indirect_target. A `link` is the StubInfo of a jump. */
void x86_link(Backend *backend, void *link, Block *target);
void x86_add_indirect_target(Backend *backend, Block *block);

/* ---- codegen.c ---- */

/* Emits the code of `unit`, which is the optimiser's latest result, and records it in `block`. */
void x86_generate(X86Backend *x86, const IrUnit *unit, const CodeWindow *window, Block *block);

#endif
