/* The x86-64 back end's own state and conventions.
 *
 * The busiest guest registers are pinned to host registers all the while generated code runs.
 * rax is scratch within an op; rcx, rdx and rsi hold temporary values. Between blocks that are not
 * chained directly, ecx holds the guest's PC and eax its code key. */
#ifndef TCG_X86_64_X86_H
#define TCG_X86_64_X86_H

#include "encoder.h"
#include "tcg/backend.h"
#include "tcg/opt/passes.h"
#include "util/low-memory.h"

/* The table of blocks for indirect jumps. A key, masked, is the offset of its slot. */
#define JUMP_TABLE_SIZE (16u << 20)
#define JUMP_TABLE_MASK (JUMP_TABLE_SIZE - sizeof(uint32_t))

/* In front of it, a smaller one by virtual address, which can be read while the key is still being
 * looked up. Its entries are only guesses, so no change of address space has to clear it. */
#define GUESS_TABLE_SIZE (1u << 20)
#define GUESS_TABLE_MASK (GUESS_TABLE_SIZE - sizeof(uint32_t))

#define NO_KEY 0x7fffffffu

/* A site is a place where generated code may need C. It jumps to a stub, `call` and `jmp`, whose
 * return address picks the Site that describes the guest's state there. */
#define STUB_SIZE 10

typedef enum SiteKind {
    SITE_LOAD,
    SITE_STORE,
    SITE_PROBE,
    SITE_POLL,
    SITE_NEAR_JUMP,  /* within the code window; not chained yet */
    SITE_LAST_JUMP,  /* the same, as the last instruction of its block */
    SITE_FAR_JUMP,   /* a side exit from the window, likewise */
    SITE_KEYED_JUMP, /* this and the next two have ecx and eax ready */
    SITE_LANDING,    /* where a call expects its return */
    SITE_FETCH,      /* the TLB had no key */
} SiteKind;

/* A lazy global that has not been stored yet. */
typedef struct PendingStore {
    Operand value;
    uint32_t global;
} PendingStore;

typedef struct Site {
    unsigned kind : 4;
    unsigned variant : 4; /* of the block that comes next */
    uint8_t access;
    uint8_t uncharged; /* finished instructions that the budget has yet to pay for */
    uint8_t pending_count;
    uint32_t first_pending;
    uint32_t pc_offset; /* from the code base */
    union {
        Operand stored;
        struct {
            uint32_t key; /* of the block that comes next; for a far jump, just its privilege */
            union {
                uint32_t displacement; /* of the jump, for chaining */
                uint32_t span;         /* of the probe */
            };
        };
    };
} Site;

/* What generated code reads and writes besides the CPU state. */
typedef struct LowData {
    uint64_t stack_on_entry;
    uint32_t saved_regs[REG_COUNT]; /* at a site */
    uint32_t bounce;                /* stands in for guest memory after a slow access */
    uint32_t spills[IR_MAX_OPS];
    uint64_t span_limits[IR_MAX_PROBE_SPAN + 1];
} LowData;

/* Routines that all blocks share. */
typedef struct Thunks {
    uint32_t enter;
    uint32_t leave;
    uint32_t leave_at_ecx;
    uint32_t find_block; /* for ecx and eax */
    uint32_t no_block;   /* what the empty slots of the jump table point to */
    uint32_t site;
    uint32_t transfer;    /* to the helper in rax, with ecx and edx */
    uint32_t call_helper; /* the same for IR_CALL, except that its second argument is in `bounce` */
} Thunks;

typedef struct X86Backend {
    Backend backend;
    TcgCpu *cpu;
    bool has_bmi;                   /* and lzcnt */
    uint8_t pinned[IR_MAX_GLOBALS]; /* a Reg, or NO_REG */
    Thunks thunks;
    LowData *data;
    uint32_t *jump_table;
    uint32_t *guess_table;
    BlockExit exit;

    /* The store: thunks, blocks, then stubs. */
    uint8_t *store;
    size_t store_size;
    Assembler as;
    uint32_t first_block;
    uint32_t first_stub;
    uint32_t backed_until;

    Site *sites;
    uint32_t site_count, site_capacity;
    PendingStore *pending;
    uint32_t pending_count, pending_capacity;

    IrUnit propagated, grouped;
    IrLiveness liveness;
    uint32_t op_addresses[IR_MAX_OPS];
} X86Backend;

static inline uint32_t *global_home(const X86Backend *x86, uint32_t global)
{
    return tcg_state_word(x86->cpu, x86->cpu->target->globals[global].offset);
}

static inline uint32_t *jump_table_slot(const X86Backend *x86, uint32_t key)
{
    return &x86->jump_table[(key & JUMP_TABLE_MASK) / sizeof(uint32_t)];
}

/* thunks.c */
void x86_emit_thunks(X86Backend *x86);

/* Sequences that blocks, bridges and thunks share. */
void x86_emit_poll(X86Backend *x86, uint32_t leave);
void x86_emit_charge(X86Backend *x86, uint32_t insns);
void x86_emit_key_lookup(X86Backend *x86, bool privileged);
void x86_emit_far_target(X86Backend *x86, uint32_t pc_offset, bool privileged);
void x86_emit_guess(X86Backend *x86); /* leaves a block's checked entry in rdx */
void x86_emit_pending_stores(X86Backend *x86, const PendingStore *stores, uint32_t count,
                             uint32_t needless);

/* sites.c. Adding a site gives the address of its stub; `resume` is where that goes on. */
uint32_t x86_stub_of(const X86Backend *x86, const Site *site);
uint32_t x86_next_stub(const X86Backend *x86);
void x86_add_site(X86Backend *x86, Site site, uint32_t resume);
bool x86_serve_site(X86Backend *x86, uint32_t return_address);

/* chaining.c */
#define MAX_LINK_SIZE 512

/* Emit what goes in front of a new block, and chain `site` to it unless that is NULL. */
void x86_begin_block(X86Backend *x86, const Site *site, Block *block, bool is_loop);
void x86_link(Backend *backend, void *link, Block *target);
void x86_publish(Backend *backend, Block *block);

/* codegen.c */
void x86_generate(X86Backend *x86, const IrUnit *unit, const CodeWindow *window, Block *block);

#endif
