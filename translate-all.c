/* The block cache: a hash table of blocks by code key, and a list of them for each page of RAM.
 *
 * A code key names physical memory, so blocks stay valid when the guest switches address space.
 * They become invalid only when their guest code is overwritten, and then all blocks of that
 * page are *dropped* together. A jump goes to a block without checking its key only from within
 * the same page, so dropping never has to find and undo chained jumps. A *flush* discards every
 * block and empties the code buffer. */
#include "translate-all.h"

#include <string.h>

#include "exec.h"
#include "tcg/perf-map.h"
#include "util/low-memory.h"

#define BUCKET_BITS     16
#define POOL_PAGES      (RAM_POOL_SIZE / GUEST_PAGE_SIZE)
#define BLOCKS_PER_SLAB 1024 /* Block structures are allocated this many at a time */
#define USED_WORDS_SIZE                                                                            \
    (GUEST_PAGE_SIZE / 4 / 8) /* in bytes, with one bit for each word of a page */

/* Every store to a page with blocks takes the slow path, even a store to mere data. After this
 * many the blocks are dropped, in case the page no longer holds code that is used. The limit
 * doubles with each drop, so that a page that does mix code and data is not translated over and
 * over. */
#define DATA_WRITE_LIMIT 64u
#define MAX_LIMIT_SHIFT  16

/* The front end builds data from the code's own page into a block as constants. If a page is
 * dropped this often, that data may really be variables, so the folding stops. */
#define MAX_DROPS_FOR_FOLDING 8

/* Dropped blocks take up room in the code buffer until a flush. The cache flushes once they hold
 * at least this many guest instructions, and at least as many as the live blocks. Translating
 * the live ones again then costs no more than the dropped ones did. */
#define MIN_DROPPED_INSNS (384u * 1024)

/* A page of guest RAM from which code has been translated. */
typedef struct CodePage {
    Block *blocks;
    uint32_t data_writes; /* stores to unused words, since the page was last emptied */
    uint32_t drops;       /* how often writes have made it drop its blocks */
    uint8_t used_words[USED_WORDS_SIZE]; /* the words that its blocks were made from */
} CodePage;

struct BlockCache {
    TcgCpu *cpu;
    Backend *backend;
    const uint8_t *ram_pool;
    FILE *perf_map;
    bool flush_requested;
    bool step_requested;   /* a store was abandoned, and must be run again by the interpreter */
    bool unchained;        /* an observer has turned chaining off */
    GArray *observers;     /* of TcgObserver */
    GPtrArray *slabs;      /* arrays of Block */
    uint32_t free_in_slab; /* unused Blocks in the last slab */
    uint32_t live_insns, dropped_insns; /* since the last flush */
    IrUnit unit;                        /* the front end's latest output */
    Block *buckets[1u << BUCKET_BITS];
    CodePage *pages[POOL_PAGES];         /* NULL until code is translated from the page */
    bool maybe_in_write_tlb[POOL_PAGES]; /* false saves searching the TLB for the page */
};

/* Fibonacci hashing: the multiplier is 2^32 divided by the golden ratio. */
static Block **bucket_of(BlockCache *cache, uint32_t key)
{
    return &cache->buckets[key * 0x9e3779b1u >> (32 - BUCKET_BITS)];
}

static Block *find_block(BlockCache *cache, uint32_t key, uint32_t variant)
{
    Block *block = *bucket_of(cache, key);

    while (block && (block->key != key || block->variant != variant)) {
        block = block->next_in_bucket;
    }
    return block;
}

static void remove_from_bucket(BlockCache *cache, const Block *block)
{
    Block **link = bucket_of(cache, block->key);

    while (*link != block) {
        link = &(*link)->next_in_bucket;
    }
    *link = block->next_in_bucket;
}

static void empty_page(BlockCache *cache, CodePage *page)
{
    for (const Block *block = page->blocks; block; block = block->next_in_page) {
        remove_from_bucket(cache, block);
        cache->live_insns -= block->insn_count;
        cache->dropped_insns += block->insn_count;
        if (cache->backend->invalidate) {
            cache->backend->invalidate(cache->backend, block);
        }
    }
    *page = (CodePage){.drops = page->drops};
}

static void drop_page(BlockCache *cache, CodePage *page)
{
    empty_page(cache, page);
    page->drops++;
    cache->cpu->counters.code_pages_dropped++;
}

static void flush(BlockCache *cache)
{
    for (uint32_t i = 0; i < POOL_PAGES; i++) {
        if (cache->pages[i] && cache->pages[i]->blocks) {
            empty_page(cache, cache->pages[i]);
        }
    }
    g_ptr_array_set_size(cache->slabs, 0);
    cache->free_in_slab = 0;
    cache->dropped_insns = 0;
    cache->backend->flush(cache->backend);
    cache->flush_requested = false;
    cache->cpu->counters.cache_flushes++;
}

static Block *new_block(BlockCache *cache)
{
    if (cache->free_in_slab == 0) {
        g_ptr_array_add(cache->slabs, g_new(Block, BLOCKS_PER_SLAB));
        cache->free_in_slab = BLOCKS_PER_SLAB;
    }
    Block *slab = g_ptr_array_index(cache->slabs, cache->slabs->len - 1);

    return &slab[--cache->free_in_slab];
}

/* Removes the page's write entries from the TLB, so that every store to it reaches
 * block_cache_prepare_store(). Returns the page's record. */
static CodePage *write_protect_page(BlockCache *cache, uint32_t offset)
{
    uint32_t index = offset / GUEST_PAGE_SIZE;

    if (cache->maybe_in_write_tlb[index]) {
        uint32_t host_page = (uint32_t)(uintptr_t)cache->ram_pool + index * GUEST_PAGE_SIZE;

        tlb_forbid_writes(&cache->cpu->tlbs[0], host_page);
        tlb_forbid_writes(&cache->cpu->tlbs[1], host_page);
        cache->maybe_in_write_tlb[index] = false;
    }
    if (!cache->pages[index]) {
        cache->pages[index] = g_new0(CodePage, 1);
    }
    return cache->pages[index];
}

static uint32_t window_size(uint32_t variant)
{
    return variant & VARIANT_SMALL_WINDOW ? SMALL_WINDOW_SIZE : GUEST_PAGE_SIZE;
}

static CodeWindow window_at(const BlockCache *cache, uint32_t key, uint32_t variant,
                            uint8_t *used_words_of_page)
{
    uint32_t entry = key & (window_size(variant) - 1);
    uint32_t start = (key - entry) & CODE_KEY_OFFSET_MASK;

    return (CodeWindow){
        .bytes = cache->ram_pool + start,
        .key = key - entry,
        .size = window_size(variant),
        .entry = entry,
        .variant = variant,
        .privileged = key & CODE_KEY_PRIVILEGED,
        .unchained = cache->unchained,
        .used_words = used_words_of_page + start % GUEST_PAGE_SIZE / 4 / 8,
    };
}

static void translate(BlockCache *cache, const CodeWindow *window)
{
    ir_reset(&cache->unit);
    cache->cpu->target->translate(cache->cpu, &cache->unit, window);
}

static const TcgObserver *observer_at(const BlockCache *cache, uint32_t index)
{
    return index < cache->observers->len ? &g_array_index(cache->observers, TcgObserver, index)
                                         : NULL;
}

static void notify_translated(const BlockCache *cache, const CodeWindow *window, const Block *block)
{
    const TcgObserver *observer = NULL;
    Translation translation = {
        .code_base = cache->cpu->code_base, .window = window, .block = block, .unit = &cache->unit};

    if (block) {
        translation.optimised = cache->backend->optimised;
        translation.op_addresses = cache->backend->op_addresses;
        translation.host_code = block->code;
    }
    for (uint32_t i = 0; (observer = observer_at(cache, i)); i++) {
        if (observer->translated) {
            observer->translated(observer->opaque, &translation);
        }
    }
}

static void count_translation(BlockCache *cache, const Block *block)
{
    TcgCounters *counters = &cache->cpu->counters;

    counters->blocks_translated++;
    counters->guest_insns_translated += block->insn_count;
    counters->host_bytes_generated += block->code_size;
    if (cache->perf_map && block->code_size) {
        perf_map_add(cache->perf_map, block->code, block->code_size, cache->cpu->pc);
    }
}

/* Translates the code at `key` and enters the block into the cache. Returns NULL if the code
 * buffer is full. */
static Block *generate_block(BlockCache *cache, uint32_t key, uint32_t variant, void *link)
{
    CodePage *page = write_protect_page(cache, key & CODE_KEY_OFFSET_MASK);
    CodeWindow window = window_at(cache, key, variant, page->used_words);
    Block *block = new_block(cache);

    window.fold_constants = page->drops < MAX_DROPS_FOR_FOLDING;
    translate(cache, &window);
    *block = (Block){.key = key, .variant = variant, .insn_count = cache->unit.insn_count};
    block->number = cache->slabs->len * BLOCKS_PER_SLAB - cache->free_in_slab - 1;
    if (!cache->backend->compile(cache->backend, &cache->unit, &window, link, block)) {
        return NULL;
    }
    block->next_in_bucket = *bucket_of(cache, key);
    *bucket_of(cache, key) = block;
    block->next_in_page = page->blocks;
    page->blocks = block;
    cache->live_insns += block->insn_count;
    count_translation(cache, block);
    notify_translated(cache, &window, block);
    return block;
}

/* Runs `block`. If that is NULL, interprets the unit that was just translated. */
static BlockExit run(BlockCache *cache, const Block *block)
{
    const TcgObserver *observer = NULL;
    int32_t budget = cache->cpu->budget;

    for (uint32_t i = 0; (observer = observer_at(cache, i)); i++) {
        if (observer->entering) {
            observer->entering(observer->opaque, block);
        }
    }
    BlockExit exit = block ? cache->backend->run(cache->backend, block)
                           : interp_run_ops(cache->cpu, cache->unit.ops);

    for (uint32_t i = 0; (observer = observer_at(cache, i)); i++) {
        if (observer->ran) {
            observer->ran(observer->opaque, block, (uint32_t)(budget - cache->cpu->budget));
        }
    }
    if (cache->step_requested) {
        cache->step_requested = false;
        exit.variant = VARIANT_ONE_INSN;
    }
    return exit;
}

/* Interprets one instruction. Its translation is not kept, so it may overwrite its own page. The
 * most general variant is used, so that no failed speculation can restart it. */
static BlockExit run_one_instruction(BlockCache *cache, uint32_t key, uint32_t variant)
{
    uint8_t ignored_words[USED_WORDS_SIZE] = {0};
    CodeWindow window =
        window_at(cache, key, variant | VARIANT_NO_SPECULATION | VARIANT_TARGET_BIT, ignored_words);

    window.single_step = true;
    translate(cache, &window);
    notify_translated(cache, &window, NULL);
    return run(cache, NULL);
}

/* Whether a flush is due. With -perfmap it never is: a flush reuses host addresses, and perf's
 * file cannot express that. */
static bool is_mostly_dropped(const BlockCache *cache)
{
    return cache->dropped_insns >= MAX(cache->live_insns, MIN_DROPPED_INSNS) && !cache->perf_map;
}

/* Also chains `link` to the block. Returns NULL if the cache has to be flushed first. */
static Block *find_or_generate(BlockCache *cache, uint32_t key, uint32_t variant, void *link)
{
    Block *block = find_block(cache, key, variant);

    if (!block) {
        return is_mostly_dropped(cache) ? NULL : generate_block(cache, key, variant, link);
    }
    if (link) {
        cache->backend->link(cache->backend, link, block);
    }
    return block;
}

BlockExit block_cache_run(BlockCache *cache, uint32_t key, uint32_t variant, void *link)
{
    Block *block = NULL;

    cache->cpu->code_base = cache->cpu->pc & ~(window_size(variant) - 1);
    cache->cpu->counters.block_lookups++;
    if (variant & VARIANT_ONE_INSN) {
        return run_one_instruction(cache, key, variant);
    }
    if (!cache->flush_requested) {
        block = find_or_generate(cache, key, variant, cache->unchained ? NULL : link);
    }
    if (!block) {
        flush(cache);
        block = generate_block(cache, key, variant, NULL);
        g_assert(block); /* even the smallest code buffer has room for the largest unit */
    }
    /* Without a link, an indirect jump may have failed to find this block. Let the next one
     * succeed. */
    if (!link && cache->backend->add_indirect_target && !cache->unchained) {
        cache->backend->add_indirect_target(cache->backend, block);
    }
    return run(cache, block);
}

void block_cache_add_observer(BlockCache *cache, const TcgObserver *observer)
{
    g_array_append_vals(cache->observers, observer, 1);
    cache->unchained |= observer->unchained;
    cache->cpu->counts_insns |= observer->counts_insns;
    block_cache_request_flush(cache);
}

void block_cache_remove_observer(BlockCache *cache, const void *opaque)
{
    cache->unchained = false;
    for (uint32_t i = cache->observers->len; i-- > 0;) {
        if (observer_at(cache, i)->opaque == opaque) {
            g_array_remove_index(cache->observers, i);
        } else {
            cache->unchained |= observer_at(cache, i)->unchained;
        }
    }
    block_cache_request_flush(cache);
}

void block_cache_request_flush(BlockCache *cache)
{
    cache->flush_requested = true;
    tcg_request_exit(cache->cpu);
}

static CodePage *page_with_code(const BlockCache *cache, uint32_t offset)
{
    CodePage *page = cache->pages[offset / GUEST_PAGE_SIZE];

    return page && page->blocks ? page : NULL;
}

static bool is_translated(const CodePage *page, uint32_t offset)
{
    uint32_t word = offset % GUEST_PAGE_SIZE / 4;

    return page->used_words[word / 8] >> word % 8 & 1;
}

bool block_cache_allow_direct_writes(BlockCache *cache, uint32_t offset)
{
    if (page_with_code(cache, offset)) {
        return false;
    }
    cache->maybe_in_write_tlb[offset / GUEST_PAGE_SIZE] = true;
    return true;
}

bool block_cache_prepare_store(BlockCache *cache, uint32_t offset)
{
    CodePage *page = page_with_code(cache, offset);

    if (!page || (!is_translated(page, offset) &&
                  ++page->data_writes < DATA_WRITE_LIMIT << MIN(page->drops, MAX_LIMIT_SHIFT))) {
        return true;
    }
    drop_page(cache, page);
    cache->step_requested = true;
    return false;
}

void block_cache_invalidate(BlockCache *cache, uint32_t offset, uint32_t length)
{
    for (uint32_t at = offset & ~3u; at < offset + length;) {
        CodePage *page = page_with_code(cache, at);

        if (page && is_translated(page, at)) {
            drop_page(cache, page);
        }
        /* Go word by word through a page with code, and skip any other page whole. */
        at = page ? at + 4 : (at | GUEST_PAGE_MASK) + 1;
    }
}

BlockCache *block_cache_new(TcgCpu *cpu, const uint8_t *ram_pool, const AccelOptions *options,
                            GError **error)
{
    BlockCache *cache = low_memory_map_huge(sizeof(BlockCache), "the block cache", error);

    if (!cache) {
        return NULL;
    }
    cache->cpu = cpu;
    cache->ram_pool = ram_pool;
    cache->observers = g_array_new(false, false, sizeof(TcgObserver));
    cache->slabs = g_ptr_array_new_with_free_func(g_free);
    cache->backend = backend_new(cpu, options, error);
    if (!cache->backend || (options->perf_map && !(cache->perf_map = perf_map_open(error)))) {
        block_cache_free(cache);
        return NULL;
    }
    return cache;
}

void block_cache_free(BlockCache *cache)
{
    for (uint32_t i = 0; i < POOL_PAGES; i++) {
        g_free(cache->pages[i]);
    }
    if (cache->backend) {
        cache->backend->destroy(cache->backend);
    }
    g_clear_pointer(&cache->perf_map, fclose);
    g_ptr_array_unref(cache->slabs);
    g_array_unref(cache->observers);
    low_memory_unmap(cache, sizeof(BlockCache));
}
