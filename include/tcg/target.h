/* The interface between the translator and a guest architecture, the *target*. The target provides
 * the front end, which turns guest instructions into IR, and the slow paths of memory accesses. */
#ifndef TCG_TARGET_H
#define TCG_TARGET_H

#include <stdatomic.h>

#include "tcg/ir.h"
#include "tcg/tlb.h"
#include "util/units.h"

typedef struct TcgTarget TcgTarget;

/* Statistics for `-d jit_stats`. They are always on, since only slow paths update them. */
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

/* What the translator uses of the CPU state. It is the first member of the target's own structure,
 * which must lie in low memory (util/low-memory.h). */
typedef struct TcgCpu {
    /* Generated code updates the PC only when it leaves. The target may use bit 0 to select one of
     * two instruction sets. */
    uint32_t pc;
    /* The virtual address of the running block's code window. A block holds only offsets from this
     * base, so one translation serves every address at which its page is mapped. */
    uint32_t code_base;
    uint32_t privileged; /* 0 or 1; selects the TLB */
    uint32_t store_pc; /* during a store on the slow path, the address of its instruction; else 0 */
    /* Generated code *polls* by comparing the host's stack pointer with this word, and leaves if
     * the pointer is lower. That one comparison does two jobs. Guest calls are host calls, so it
     * keeps a guest that never returns from overflowing the host's stack. And any thread can
     * request an exit, by storing the highest possible value. */
    _Atomic uintptr_t stack_limit;
    /* With `counts_insns`, each finished instruction takes one from the budget, and a block is
     * entered only if the budget covers all of it. The counting is compiled into the blocks, so
     * flush the block cache after changing `counts_insns`. */
    int32_t budget;
    bool counts_insns;
    const TcgTarget *target;
    Tlb *tlbs; /* two, indexed by `privileged` */
    TcgCounters counters;
} TcgCpu;

/* How many bytes of the host's stack the return addresses of guest calls may take. */
#define RETURN_STACK_SIZE (16 * KIB)

/* The execution loop must call this itself, because the limit is set relative to the caller's stack
 * frame. Clear the request before looking for its cause, or a new request could be lost. */
static inline void tcg_clear_exit_request(TcgCpu *cpu)
{
    atomic_store(&cpu->stack_limit, (uintptr_t)__builtin_frame_address(0) - RETURN_STACK_SIZE);
}

/* Makes generated code leave at its next poll. May be called from any thread. */
static inline void tcg_request_exit(TcgCpu *cpu)
{
    atomic_store(&cpu->stack_limit, UINTPTR_MAX);
}

static inline bool tcg_exit_requested(TcgCpu *cpu)
{
    return atomic_load_explicit(&cpu->stack_limit, memory_order_relaxed) == UINTPTR_MAX;
}

/* A *code key* identifies guest code by where it is stored, whatever its virtual address. It is the
 * code's offset in the RAM pool, with the PC's bit 0 in bit 0 and the privilege in bit 30. Bit 31
 * is clear, so a key is never mistaken for TLB_MISS. */
#define CODE_KEY_PRIVILEGED  (1u << 30)
#define CODE_KEY_OFFSET_MASK (CODE_KEY_PRIVILEGED - 1)

/* The same guest code can have several translations, called *variants*. The default one, with no
 * bits set, speculates: it assumes the common case, checks that at run time, and restarts the
 * instruction in a more general variant if the check fails. So all variants give the same result.
 */
typedef enum BlockVariant {
    /* Accesses are not grouped under probes, and the front end takes no short cuts of its own. */
    VARIANT_NO_SPECULATION = 1 << 0,
    /* The page is not mapped as one piece, so the code window is only SMALL_WINDOW_SIZE bytes. */
    VARIANT_SMALL_WINDOW = 1 << 1,
    /* The front end defines what this bit means. */
    VARIANT_TARGET_BIT = 1 << 2,
    /* No block is made: one instruction is translated, interpreted and thrown away. */
    VARIANT_ONE_INSN = 1 << 3,
} BlockVariant;

#define SMALL_WINDOW_SIZE 1024u
#define MAX_UNIT_INSNS    64

/* A request to the front end. The *code window* is the guest memory that one unit may be made from,
 * normally the page that holds the PC. The next page may be mapped elsewhere on the next run. */
typedef struct CodeWindow {
    const uint8_t *bytes;
    uint32_t key;   /* the code key of bytes[0] */
    uint32_t size;  /* in bytes */
    uint32_t entry; /* the offset of the unit's first instruction, with the PC's bit 0 */
    uint32_t variant;
    bool privileged;
    bool single_step;    /* translate just one instruction */
    bool unchained;      /* every jump must leave generated code, even one to the unit's start */
    bool fold_constants; /* a load of data in the window may be replaced by the data's value */
    uint8_t *used_words; /* a bitmap of the window's words that translations depend on */
} CodeWindow;

/* Reads the word that holds the byte at `offset`, and marks it as used, so that a store to it will
 * invalidate the block. The front end must read the window in no other way. */
static inline uint32_t code_window_read_word(const CodeWindow *window, uint32_t offset)
{
    uint32_t index = offset / 4;

    window->used_words[index / 8] |= (uint8_t)(1u << index % 8);
    return ((const uint32_t *)(const void *)window->bytes)[index];
}

/* Where a back end should keep a global while generated code runs. */
typedef enum GlobalKind {
    GLOBAL_REGISTER, /* in a host register if there are enough, else as GLOBAL_MEMORY */
    GLOBAL_MEMORY,   /* in its word of the CPU state, which each `set` writes */
    /* For what is often written and seldom read, such as condition flags. A `set` emits no code:
     * the back end only records which value the global has, and stores it if the unit is left. */
    GLOBAL_LAZY,
} GlobalKind;

#define MAX_LAZY_GLOBALS 8

/* A *global* is a word of the CPU state, usually a guest register, that the optimiser tracks. */
typedef struct TcgGlobal {
    const char *name;
    uint32_t offset; /* in bytes, from the start of the CPU state */
    GlobalKind kind;
    uint32_t rank; /* for GLOBAL_REGISTER: the lowest ranks get the host's registers */
} TcgGlobal;

/* A *helper* is a C function that IR_CALL or IR_TRANSFER calls, for work too complex for IR. */
typedef struct TcgHelper {
    const char *name;
    uint32_t (*function)(TcgCpu *cpu, uint32_t a, uint32_t b);
} TcgHelper;

struct TcgTarget {
    const TcgGlobal *globals;
    uint32_t global_count;
    uint32_t code_base_global; /* the index of the global that is TcgCpu.code_base */
    const TcgHelper *helpers;
    uint32_t helper_count;

    /* The front end: appends the IR for the code at window->entry to the empty `unit`. */
    void (*translate)(const TcgCpu *cpu, IrUnit *unit, const CodeWindow *window);

    /* The slow paths, for accesses that miss the TLB or are misaligned. `access` is an IrAccess.
     * They must not touch globals, whose values may be in host registers. If one returns false, as
     * after a fault, the back end leaves with the CPU state as it was before the instruction. */
    bool (*load)(TcgCpu *cpu, uint32_t address, uint32_t access, uint32_t *value);
    bool (*store)(TcgCpu *cpu, uint32_t address, uint32_t access, uint32_t value);

    /* Enters the page of `address` into the TLB if it is plain memory. Never raises a fault. */
    void (*fill_tlb)(TcgCpu *cpu, uint32_t address, bool privileged);
};

/* The word that lies `offset` bytes into the CPU state. */
static inline uint32_t *tcg_state_word(TcgCpu *cpu, uint32_t offset)
{
    return (uint32_t *)(void *)((uint8_t *)cpu + offset);
}

/* Calls the target's slow store for the instruction at `pc`. */
static inline bool tcg_store_slow_path(TcgCpu *cpu, uint32_t pc, uint32_t address, uint32_t access,
                                       uint32_t value)
{
    cpu->store_pc = pc;
    bool done = cpu->target->store(cpu, address, access, value);
    cpu->store_pc = 0;
    return done;
}

#endif
