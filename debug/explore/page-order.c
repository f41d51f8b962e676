/* Ranks the blocks, to decide which of them get room on the page. */
#include "debug/common/filter-feature.h"
#include "page.h"

/* This many of the hottest blocks come before the functions' samples, so that the many functions of
 * a large kernel cannot displace them. */
#define HOTTEST_COUNT 1000

/* The block to which an interrupt returns often runs only that once, so it would rank too low by
 * its count. The blocks of the latest events are therefore preferred. */
#define LATEST_EVENTS_KEPT 256 /* of each lane */

/* A sample is a block that is listed in full to represent a function, however rarely the function
 * ran. */
typedef struct Sample {
    const BlockRecord *record;
    uint32_t address; /* of an instruction of the function that it has run */
} Sample;

/* A function has up to two samples, because its entry may lie in the middle of another function's
 * block, as after a tail call. */
typedef struct Samples {
    Sample entry; /* the block with the lowest address of the function that ran */
    Sample own;   /* a block that starts in the function: at its entry, or else the hottest */
} Samples;

/* Replace `best` if `candidate` is better. A block with host code wins first. Next `preference`
 * decides: it is positive if the candidate's address is better, and negative if it is worse. Then
 * the hotter block wins. */
static void keep_better(Sample *best, Sample candidate, int64_t preference)
{
    if (best->record && !best->record->host_size != !candidate.record->host_size) {
        preference = candidate.record->host_size ? 1 : -1;
    }
    if (!best->record || preference > 0 ||
        (preference == 0 && block_is_hotter(candidate.record, best->record))) {
        *best = candidate;
    }
}

static void consider_place(const FunctionCounts *functions, const Place *place, Samples *by_rank)
{
    const BlockRecord *record = place->record;
    uint32_t lines_reached = block_lines_reached(record);

    for (uint32_t i = 0; i < lines_reached; i++) {
        Sample candidate = {record, place->code_base + record->lines[i].offset};
        const Function *function =
            function_counts_find(functions, candidate.address, record->key & CODE_KEY_PRIVILEGED);

        if (!function) {
            continue;
        }
        Samples *best = &by_rank[function->rank];

        keep_better(&best->entry, candidate, (int64_t)best->entry.address - candidate.address);
        if (i == 0) {
            keep_better(&best->own, candidate,
                        (candidate.address == function->address) -
                            (best->own.address == function->address));
        }
    }
}

/* A set of BlockRecords, with one or two for each function. */
static GHashTable *choose_samples(const PageSource *source)
{
    uint32_t function_count = source->functions->hottest->len;
    g_autofree Samples *by_rank = g_new0(Samples, function_count);
    GHashTable *records = g_hash_table_new(NULL, NULL);
    GHashTableIter iterator;
    void *place = NULL;

    g_hash_table_iter_init(&iterator, source->graph->places);
    while (g_hash_table_iter_next(&iterator, &place, NULL)) {
        consider_place(source->functions, place, by_rank);
    }
    for (uint32_t i = 0; i < function_count; i++) {
        g_hash_table_add(records, (void *)by_rank[i].entry.record);
        g_hash_table_add(records, (void *)by_rank[i].own.record);
    }
    return records;
}

/* A set of the ids of BlockRecords. */
static GHashTable *blocks_of_latest_events(const Timeline *timeline)
{
    GHashTable *ids = g_hash_table_new(g_int64_hash, g_int64_equal);

    for (uint32_t i = 0; i < timeline->lane_count; i++) {
        Lane *lane = timeline->lanes[i];

        for (uint32_t age = 1; lane && age <= MIN(lane->count, LATEST_EVENTS_KEPT); age++) {
            g_hash_table_add(ids, &lane->latest[(lane->count - age) % EVENTS_PER_LANE].block_id);
        }
    }
    return ids;
}

static bool passes_filter(const GArray *filter, const BlockRecord *record)
{
    for (uint32_t i = 0; i < record->line_count; i++) {
        if (address_filter_passes(filter, record->code_base + record->lines[i].offset)) {
            return true;
        }
    }
    return false;
}

/* Appends the records that -dfilter asks for to `wanted`, and returns the others. */
static GPtrArray *split_by_filter(const PageSource *source, GPtrArray *records, GPtrArray *wanted)
{
    const GArray *filter = chosen_address_filter(source->machine);
    GPtrArray *others = g_ptr_array_new();

    for (uint32_t i = 0; i < records->len; i++) {
        bool passes = passes_filter(filter, records->pdata[i]);

        g_ptr_array_add(passes ? wanted : others, records->pdata[i]);
    }
    return others;
}

GPtrArray *page_order_blocks(const PageSource *source, uint32_t *essential_count)
{
    g_autoptr(GPtrArray) hottest = block_graph_hottest(source->graph);
    g_autoptr(GHashTable) samples = choose_samples(source);
    g_autoptr(GHashTable) with_events = blocks_of_latest_events(source->timeline);
    g_autoptr(GPtrArray) essential = g_ptr_array_new();
    g_autoptr(GPtrArray) optional = g_ptr_array_new();
    GPtrArray *rest = g_ptr_array_new();
    GPtrArray *ordered = g_ptr_array_new();

    for (uint32_t i = 0; i < hottest->len; i++) {
        BlockRecord *record = hottest->pdata[i];

        if (i < HOTTEST_COUNT || g_hash_table_contains(samples, record)) {
            g_ptr_array_add(essential, record);
        } else {
            g_ptr_array_add(g_hash_table_contains(with_events, &record->id) ? optional : rest,
                            record);
        }
    }
    g_ptr_array_extend_and_steal(optional, rest);

    GPtrArray *other_essential = split_by_filter(source, essential, ordered);
    GPtrArray *other_optional = split_by_filter(source, optional, ordered);

    /* Without -dfilter all are wanted, so the essential ones stand together at the front. */
    *essential_count = other_essential->len ? ordered->len + other_essential->len : essential->len;
    g_ptr_array_extend_and_steal(ordered, other_essential);
    g_ptr_array_extend_and_steal(ordered, other_optional);
    return ordered;
}
