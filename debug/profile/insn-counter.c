/* Exact counts by address. A unit is a straight list, so the number of instructions that a run
 * finished says which ones they were. */
#include "debug/profile/insn-counter.h"

#define PAGE_COUNT (1u << (32 - GUEST_PAGE_BITS))

/* A guest may run through all of its address space. Pages after this many get a single count. */
#define MAX_DETAILED_PAGES 32768

typedef struct PageCounts {
    uint32_t address_mask;
    uint64_t counts[]; /* one for each halfword */
} PageCounts;

/* Where a unit's instructions are in its window, in the order in which they run. */
typedef struct Path {
    uint16_t offsets[MAX_UNIT_INSNS];
} Path;

struct InsnCounter {
    ArmCpu *cpu;
    GArray *paths; /* by block number */
    Path lone_path;
    uint32_t code_base; /* these two as they were when the running block was entered */
    bool privileged;
    uint32_t page_count;
    PageCounts *pages[2][PAGE_COUNT]; /* by privilege; what is never touched takes no memory */
};

static Path *path_of(InsnCounter *counter, const Block *block)
{
    return block ? &g_array_index(counter->paths, Path, block->number) : &counter->lone_path;
}

static void note_path(void *opaque, const Translation *translation)
{
    InsnCounter *counter = opaque;
    const IrUnit *unit = translation->unit;

    if (translation->block) {
        g_array_set_size(counter->paths, translation->block->number + 1);
    }
    uint16_t *offset = path_of(counter, translation->block)->offsets;

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        /* Thumb's call is one op, but two instructions. */
        for (uint32_t half = 0; op->code == IR_INSN && half < op->aux; half++) {
            *offset++ = (uint16_t)(op->imm + 2 * half);
        }
    }
}

static void note_place(void *opaque, G_GNUC_UNUSED const Block *block)
{
    InsnCounter *counter = opaque;

    counter->code_base = counter->cpu->tcg.code_base;
    counter->privileged = counter->cpu->tcg.privileged;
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

    counter->cpu = cpu;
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
        .translated = note_path,
        .entering = note_place,
        .ran = count_run,
        .unchained = true,
        .counts_insns = true,
        .opaque = counter,
    };

    block_cache_add_observer(counter->cpu->cache, &observer);
}

void insn_counter_stop(InsnCounter *counter)
{
    block_cache_remove_observer(counter->cpu->cache, counter);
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
