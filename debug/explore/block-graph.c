/* Builds the control-flow graph of a run, and keeps it within a memory limit. */
#include "block-graph.h"

#include "util/units.h"

#define MAX_MEMORY (256 * MIB)

/* Roughly what malloc and a hash table add to each item. */
#define ITEM_OVERHEAD 48

static guint hash_link(const void *item)
{
    const Link *link = item;

    return (guint)(link->from->fingerprint + 31 * link->to->fingerprint) + link->lines_run;
}

static gboolean is_same_link(const void *first, const void *second)
{
    const Link *a = first;
    const Link *b = second;

    return a->from == b->from && a->to == b->to && a->lines_run == b->lines_run &&
           a->kind == b->kind;
}

static guint hash_place(const void *item)
{
    const Place *place = item;

    return (guint)place->record->fingerprint + place->code_base / SMALL_WINDOW_SIZE;
}

static gboolean is_same_place(const void *first, const void *second)
{
    const Place *a = first;
    const Place *b = second;

    return a->record == b->record && a->code_base == b->code_base;
}

static void free_record(void *record)
{
    g_bytes_unref(((BlockRecord *)record)->packed);
    g_free(record);
}

BlockGraph *block_graph_new(void)
{
    BlockGraph *graph = g_new0(BlockGraph, 1);

    graph->records = g_hash_table_new_full(g_int64_hash, g_int64_equal, free_record, NULL);
    graph->links = g_hash_table_new_full(hash_link, is_same_link, g_free, NULL);
    graph->places = g_hash_table_new_full(hash_place, is_same_place, g_free, NULL);
    graph->packer = translation_packer_new();
    return graph;
}

void block_graph_free(BlockGraph *graph)
{
    g_hash_table_unref(graph->links);
    g_hash_table_unref(graph->places);
    g_hash_table_unref(graph->records);
    translation_packer_free(graph->packer);
    g_free(graph);
}

static LinkKind kind_of_exit(const IrOp *op, const CodeWindow *window)
{
    if (op->code == IR_TRANSFER) {
        return LINK_HELPER;
    }
    if (op->attr & (IR_JUMP_CALL | IR_JUMP_RETURN)) {
        return op->attr & IR_JUMP_CALL ? LINK_CALL : LINK_RETURN;
    }
    if (op->code == IR_JUMP_INDIRECT) {
        return LINK_INDIRECT;
    }
    return op->imm < window->size ? LINK_JUMP : LINK_FAR_JUMP;
}

/* Does this op come from a branch in the guest's code? A plain jump to the following instruction
 * does not: the front end emits one to end a unit or to skip a conditional instruction. Nor does a
 * jump to another variant. */
static bool is_branch(const IrOp *op, const Line *line)
{
    if (op->code == IR_JUMP && !(op->attr & IR_JUMP_CALL)) {
        return !(op->attr & IR_JUMP_VARIANT) && (op->imm & ~1u) != line->offset + line->length;
    }
    return op->code == IR_JUMP || op->code == IR_JUMP_INDIRECT || op->code == IR_TRANSFER;
}

static void record_lines(BlockRecord *record, const Translation *translation)
{
    const IrUnit *unit = translation->unit;
    Line *line = NULL;

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        if (op->code == IR_INSN) {
            line = &record->lines[record->line_count++];
            *line = (Line){.offset = op->imm & ~1u, .length = op->imm & 1 ? 2 * op->aux : 4};
        } else if (line && is_branch(op, line)) {
            line->exit_kind = kind_of_exit(op, translation->window);
        }
    }
}

static size_t memory_of(const BlockRecord *record)
{
    return sizeof *record + record->line_count * sizeof(Line) + g_bytes_get_size(record->packed) +
           2 * ITEM_OVERHEAD;
}

BlockRecord *block_graph_add(BlockGraph *graph, const Translation *translation)
{
    const CodeWindow *window = translation->window;
    uint64_t fingerprint = translation_fingerprint(translation);
    BlockRecord *record = g_hash_table_lookup(graph->records, &fingerprint);

    if (!record) {
        record = g_malloc(sizeof *record + translation->unit->insn_count * sizeof(Line));
        *record = (BlockRecord){
            .fingerprint = fingerprint,
            .id = ++graph->last_id,
            .key = window->key + window->entry,
            .variant = window->variant,
            .code_base = translation->code_base,
            .host_size = translation->optimised ? translation->block->code_size : 0,
            .packed = translation_pack(graph->packer, translation),
        };
        record_lines(record, translation);
        g_hash_table_add(graph->records, record);
        graph->memory_used += memory_of(record);
    }
    record->translations++;
    return record;
}

static void *find_or_copy(BlockGraph *graph, GHashTable *set, const void *item, size_t size)
{
    void *found = g_hash_table_lookup(set, item);

    if (!found) {
        found = g_memdup2(item, size);
        g_hash_table_add(set, found);
        graph->memory_used += size + ITEM_OVERHEAD;
    }
    return found;
}

uint32_t block_graph_count_run(BlockGraph *graph, BlockRecord *record, uint32_t code_base,
                               uint32_t insns)
{
    /* Only a block's last line can be a Thumb `bl`, which counts as two instructions. */
    uint32_t lines_run = MIN(insns, record->line_count);

    if (!record->latest_place || record->latest_place->code_base != code_base) {
        record->latest_place =
            find_or_copy(graph, graph->places, &(Place){record, code_base, 0}, sizeof(Place));
    }
    record->latest_place->insns += insns;
    record->insns += insns;
    record->runs++;
    if (lines_run) {
        record->lines[lines_run - 1].last_in_runs++;
    }
    return lines_run;
}

void block_graph_count_link(BlockGraph *graph, BlockRecord *from, uint32_t lines_run, LinkKind kind,
                            const BlockRecord *to)
{
    Link link = {from, to, lines_run, kind, 0};

    if (!from->latest_link || !is_same_link(from->latest_link, &link)) {
        from->latest_link = find_or_copy(graph, graph->links, &link, sizeof link);
    }
    from->latest_link->count++;
}

uint32_t block_lines_reached(const BlockRecord *record)
{
    uint32_t count = record->line_count;

    while (count > 0 && record->lines[count - 1].last_in_runs == 0) {
        count--;
    }
    return count;
}

bool block_is_hotter(const BlockRecord *a, const BlockRecord *b)
{
    return a->insns != b->insns ? a->insns > b->insns : a->id < b->id;
}

static int compare_hottest_first(const void *first, const void *second)
{
    const BlockRecord *a = *(BlockRecord *const *)first;
    const BlockRecord *b = *(BlockRecord *const *)second;

    return block_is_hotter(b, a) - block_is_hotter(a, b);
}

GPtrArray *block_graph_hottest(const BlockGraph *graph)
{
    GPtrArray *records = g_ptr_array_sized_new(g_hash_table_size(graph->records));
    GHashTableIter iterator;
    void *record = NULL;

    g_hash_table_iter_init(&iterator, graph->records);
    while (g_hash_table_iter_next(&iterator, &record, NULL)) {
        g_ptr_array_add(records, record);
    }
    g_ptr_array_sort(records, compare_hottest_first);
    return records;
}

static gboolean link_is_pruned(void *item, void *value G_GNUC_UNUSED, void *pruned)
{
    const Link *link = item;

    return g_hash_table_contains(pruned, link->from) || g_hash_table_contains(pruned, link->to);
}

static gboolean place_is_pruned(void *item, void *value G_GNUC_UNUSED, void *pruned)
{
    return g_hash_table_contains(pruned, ((const Place *)item)->record);
}

bool block_graph_prune(BlockGraph *graph)
{
    if (graph->memory_used < MAX_MEMORY) {
        return false;
    }
    g_autoptr(GPtrArray) records = block_graph_hottest(graph);
    g_autoptr(GHashTable) pruned = g_hash_table_new(NULL, NULL);
    uint32_t kept = records->len / 2;

    for (uint32_t i = kept; i < records->len; i++) {
        g_hash_table_add(pruned, records->pdata[i]);
    }
    graph->memory_used -= (sizeof(Link) + ITEM_OVERHEAD) *
                          g_hash_table_foreach_remove(graph->links, link_is_pruned, pruned);
    graph->memory_used -= (sizeof(Place) + ITEM_OVERHEAD) *
                          g_hash_table_foreach_remove(graph->places, place_is_pruned, pruned);
    for (uint32_t i = 0; i < records->len; i++) {
        BlockRecord *record = records->pdata[i];

        record->latest_link = NULL;
        if (i >= kept) {
            graph->memory_used -= memory_of(record);
            g_hash_table_remove(graph->records, record);
        }
    }
    return true;
}
