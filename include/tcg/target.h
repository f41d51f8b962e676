/* What the translator needs to know about a guest architecture, and the part of the CPU state
 * that it shares with it. */
#ifndef TCG_TARGET_H
#define TCG_TARGET_H

#include <stdatomic.h>

#include "tcg/ir.h"
#include "tcg/tlb.h"

typedef struct TcgTarget TcgTarget;

/* Only slow paths count, so these are always on. `-d jit_stats` prints them. */
typedef struct TcgCounters {
    uint64_t block_lookups; /* by the execution loop, that is, outside generated code */
    uint64_t blocks_translated;
    uint64_t guest_insns_translated;
    uint64_t host_insns_generated;
    uint64_t host_bytes_generated;
    uint64_t code_pages_dropped;
    uint64_t cache_flushes;
    uint64_t slow_accesses;
    uint64_t tlb_fills;
    uint64_t tlb_flushes;
} TcgCounters;

/* The first member of the target's CPU state, which must lie in low memory. */
typedef struct TcgCpu {
    /* Exact only outside generated code. Bit 0 is the target's, to select an instruction set. */
    uint32_t pc;
    /* The virtual address of the running unit's code window. Units know only offsets from it, so
     * one translation serves every address at which a page is mapped. */
    uint32_t code_base;
    uint32_t privileged; /* 0 or 1; selects the TLB */
    uint32_t store_pc; /* during a store on the slow path, the address of its instruction; else 0 */
    /* The one word that generated code polls: it leaves when the host's stack pointer is below
     * this. That bounds its stack of predicted returns, and the highest value requests an exit. */
    _Atomic uintptr_t stack_limit;
    /* With `counts_insns`, each finished instruction takes one from the budget, and a unit is
     * entered only if the budget covers all of it. Flush the block cache after changing that. */
    int32_t budget;
    bool counts_insns;
    const TcgTarget *target;
    Tlb *tlbs; /* two, indexed by privilege */
    TcgCounters counters;
} TcgCpu;

#define RETURN_STACK_SIZE (16u << 10)

/* Call this from the function that runs blocks, before looking for the reason of the request. */
static inline void tcg_clear_exit_request(TcgCpu *cpu)
{
    atomic_store(&cpu->stack_limit, (uintptr_t)__builtin_frame_address(0) - RETURN_STACK_SIZE);
}

static inline void tcg_request_exit(TcgCpu *cpu)
{
    atomic_store(&cpu->stack_limit, UINTPTR_MAX);
}

static inline bool tcg_exit_requested(TcgCpu *cpu)
{
    return atomic_load_explicit(&cpu->stack_limit, memory_order_relaxed) == UINTPTR_MAX;
}

/* A code key names guest code by where it is stored: its offset in the RAM pool, with the PC's
 * bit 0 and the privilege. It never has TLB_MISS set. */
#define CODE_KEY_PRIVILEGED  (1u << 30)
#define CODE_KEY_OFFSET_MASK (CODE_KEY_PRIVILEGED - 1)

/* The same code can be translated in several ways. All of them are correct at any time, but the
 * plain one (0) checks some assumptions at run time and jumps to a variant when one fails. */
typedef enum BlockVariant {
    VARIANT_CAREFUL = 1 << 0, /* no probes, and none of the target's own short cuts */
    VARIANT_NO_SPECULATION = VARIANT_CAREFUL,
    VARIANT_SMALL_WINDOW = 1 << 1, /* the page is mapped in pieces; the window is one of them */
    VARIANT_TARGET_BIT = 1 << 2,   /* for the front end to define */
    VARIANT_ONE_INSN = 1 << 3,     /* no block: the execution loop must interpret the instruction */
} BlockVariant;

#define SMALL_WINDOW_SIZE 1024u
#define MAX_UNIT_INSNS    64

/* The guest bytes that one unit may be made from. */
typedef struct CodeWindow {
    const uint8_t *bytes;
    uint32_t key; /* of its first byte */
    uint32_t size;
    uint32_t entry; /* the unit's first instruction, as an offset with the PC's bit 0 */
    uint32_t variant;
    bool privileged;
    bool single_step;    /* translate just one instruction */
    bool unchained;      /* not even the unit's own loop may stay in generated code */
    bool fold_constants; /* data in the window may be built into the unit */
    uint8_t *used_words; /* one bit for each word that the translation depends on */
} CodeWindow;

static inline uint32_t code_window_read_word(const CodeWindow *window, uint32_t offset)
{
    uint32_t index = offset / 4;

    window->used_words[index / 8] |= (uint8_t)(1u << index % 8);
    return ((const uint32_t *)(const void *)window->bytes)[index];
}

typedef enum GlobalKind {
    GLOBAL_REGISTER, /* in a host register if there are enough */
    GLOBAL_MEMORY,
    GLOBAL_LAZY, /* often written and seldom read: stored only when a unit is left */
} GlobalKind;

#define MAX_LAZY_GLOBALS 8

typedef struct TcgGlobal {
    const char *name;
    uint32_t offset; /* in the CPU state */
    GlobalKind kind;
    uint32_t rank; /* among registers, 0 has the first claim on a host register */
} TcgGlobal;

typedef struct TcgHelper {
    const char *name;
    uint32_t (*function)(TcgCpu *cpu, uint32_t a, uint32_t b);
} TcgHelper;

struct TcgTarget {
    const TcgGlobal *globals;
    uint32_t global_count;
    uint32_t code_base_global;
    const TcgHelper *helpers;
    uint32_t helper_count;

    void (*translate)(const TcgCpu *cpu, IrUnit *unit, const CodeWindow *window);

    /* The slow paths, for whatever the TLB cannot answer. They may not touch globals. False
     * abandons the instruction: the back end restores the state in front of it and leaves. */
    bool (*load)(TcgCpu *cpu, uint32_t address, uint32_t access, uint32_t *value);
    bool (*store)(TcgCpu *cpu, uint32_t address, uint32_t access, uint32_t value);

    /* Enter the page into the TLB if it is plain memory. Never faults. */
    void (*fill_tlb)(TcgCpu *cpu, uint32_t address, bool privileged);
};

static inline uint32_t *tcg_state_word(TcgCpu *cpu, uint32_t offset)
{
    return (uint32_t *)(void *)((uint8_t *)cpu + offset);
}

static inline bool tcg_store_slowly(TcgCpu *cpu, uint32_t pc, uint32_t address, uint32_t access,
                                    uint32_t value)
{
    cpu->store_pc = pc;
    bool done = cpu->target->store(cpu, address, access, value);
    cpu->store_pc = 0;
    return done;
}

#endif
