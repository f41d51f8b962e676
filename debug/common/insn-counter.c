/* Exact instruction counts by address. A block is a straight list of instructions that can only be
 * left early, so if a run of the block finished N instructions, they were the first N of that
 * list. */
#include "debug/common/insn-counter.h"

#define PAGE_COUNT (1u << (32 - GUEST_PAGE_BITS))

/* Bounds the memory used, as a guest may execute all of its address space. After this many pages,
 * each further page gets one count for the whole page. */
#define MAX_DETAILED_PAGES 32768

typedef struct PageCounts {
    uint32_t address_mask; /* 0 for a page that has only one count */
    uint64_t counts[];     /* one for each halfword */
} PageCounts;

/* The offsets of a block's instructions from its code base, in the order in which they run. */
typedef struct Path {
    uint16_t offsets[MAX_UNIT_INSNS];
} Path;

struct InsnCounter {
    const TcgCpu *cpu;
    BlockCache *cache;
    GArray *paths;         /* of Path, by block number */
    Path single_insn_path; /* for an instruction that is run without a block */

    /* The CPU's values when it entered the running block. */
    uint32_t code_base;
    bool privileged;

    uint32_t page_count;
    /* By privilege and page number. The array is large, but the host gives it memory only where it
     * is written. */
    PageCounts *pages[2][PAGE_COUNT];
};

static Path *path_of(InsnCounter *counter, const Block *block)
{
    return block ? &g_array_index(counter->paths, Path, block->number) : &counter->single_insn_path;
}

static void record_path(void *opaque, const Translation *translation)
{
    InsnCounter *counter = opaque;
    const IrUnit *unit = translation->unit;

    if (translation->block) {
        g_array_set_size(counter->paths, translation->block->number + 1);
    }
    uint16_t *offset = path_of(counter, translation->block)->offsets;

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        /* A Thumb `bl` is translated as one `insn` op, but counts as two instructions. */
        for (uint32_t half = 0; op->code == IR_INSN && half < op->aux; half++) {
            *offset++ = (uint16_t)(op->imm + 2 * half);
        }
    }
}

static void record_entry(void *opaque, const Block *block G_GNUC_UNUSED)
{
    InsnCounter *counter = opaque;

    counter->code_base = counter->cpu->code_base;
    counter->privileged = counter->cpu->privileged;
}

static PageCounts *running_page(InsnCounter *counter)
{
    PageCounts **page = &counter->pages[counter->privileged][counter->code_base >> GUEST_PAGE_BITS];

    if (!*page) {
        uint32_t mask = counter->page_count++ < MAX_DETAILED_PAGES ? GUEST_PAGE_MASK : 0;

        *page = g_malloc0(sizeof(PageCounts) + (mask / 2 + 1) * sizeof(uint64_t));
        (*page)->address_mask = mask;
    }
    return *page;
}

static void count_run(void *opaque, const Block *block, uint32_t insns)
{
    InsnCounter *counter = opaque;
    const Path *path = path_of(counter, block);
    PageCounts *page = running_page(counter);

    for (uint32_t i = 0; i < insns; i++) {
        page->counts[((counter->code_base + path->offsets[i]) & page->address_mask) / 2]++;
    }
}

InsnCounter *insn_counter_new(ArmCpu *cpu)
{
    InsnCounter *counter = g_new0(InsnCounter, 1);

    counter->cpu = arm_tcg_cpu(cpu);
    counter->cache = arm_block_cache(cpu);
    counter->paths = g_array_new(false, false, sizeof(Path));
    return counter;
}

void insn_counter_free(InsnCounter *counter)
{
    for (uint32_t i = 0; i < PAGE_COUNT; i++) {
        g_free(counter->pages[0][i]);
        g_free(counter->pages[1][i]);
    }
    g_array_unref(counter->paths);
    g_free(counter);
}

void insn_counter_start(InsnCounter *counter)
{
    TcgObserver observer = {
        .translated = record_path,
        .entering = record_entry,
        .ran = count_run,
        .unchained = true,
        .counts_insns = true,
        .opaque = counter,
    };

    block_cache_add_observer(counter->cache, &observer);
}

void insn_counter_stop(InsnCounter *counter)
{
    block_cache_remove_observer(counter->cache, counter);
}

void insn_counter_visit(const InsnCounter *counter, InsnCountVisitor *visit, void *opaque)
{
    for (uint32_t i = 0; i < 2 * PAGE_COUNT; i++) {
        bool privileged = i / PAGE_COUNT;
        uint32_t base = i % PAGE_COUNT << GUEST_PAGE_BITS;
        const PageCounts *page = counter->pages[privileged][i % PAGE_COUNT];

        for (uint32_t offset = 0; page && offset <= page->address_mask; offset += 2) {
            if (page->counts[offset / 2]) {
                visit(opaque, base + offset, privileged, page->counts[offset / 2]);
            }
        }
    }
}
