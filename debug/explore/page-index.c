/* The page's index, as JSON. Its tables are flat lists of numbers, which a browser reads fastest;
 * page/data.js names their columns. One table refers to a block or a function by its row number. */
#include <inttypes.h>
#include <json.h>

#include "config.h"
#include "debug/common/cpu-print.h"
#include "debug/common/profiler.h"
#include "page.h"
#include "tcg/host-isa.h"

#define ABSENT (-1) /* the row number of a block or function that is not in the index */

typedef struct Indexer {
    const PageSource *source;
    const GPtrArray *blocks;
    uint32_t limit;
    GHashTable *block_numbers; /* from a record's id to its row number plus one */
    GString *json;
} Indexer;

static void add_comma(Indexer *indexer)
{
    char last = indexer->json->str[indexer->json->len - 1];

    if (last != '[' && last != '{' && last != ':') {
        g_string_append_c(indexer->json, ',');
    }
}

static void add_raw(Indexer *indexer, const char *text)
{
    add_comma(indexer);
    g_string_append(indexer->json, text);
}

static void add_number(Indexer *indexer, int64_t value)
{
    char digits[24];

    snprintf(digits, sizeof digits, "%" PRId64, value);
    add_raw(indexer, digits);
}

static void add_string(Indexer *indexer, const char *text)
{
    json_object *string = json_object_new_string(text);

    add_raw(indexer, json_object_to_json_string(string));
    json_object_put(string);
}

/* Starts a member of a JSON object. Returns `indexer`, so that the call can be the first argument
 * of the one that adds the value. */
static Indexer *add_key(Indexer *indexer, const char *name)
{
    add_string(indexer, name);
    g_string_append_c(indexer->json, ':');
    return indexer;
}

static void end_list(Indexer *indexer)
{
    g_string_append_c(indexer->json, ']');
}

static int64_t block_number(const Indexer *indexer, uint64_t id)
{
    return (int64_t)GPOINTER_TO_UINT(g_hash_table_lookup(indexer->block_numbers, &id)) - 1;
}

static int64_t function_number(const Indexer *indexer, uint32_t address, bool privileged)
{
    const Function *function =
        function_counts_find(indexer->source->functions, address, privileged);

    return function && function->rank < indexer->limit ? (int64_t)function->rank : ABSENT;
}

static void add_functions(Indexer *indexer)
{
    const GPtrArray *functions = indexer->source->functions->hottest;

    add_raw(add_key(indexer, "functions"), "[");
    for (uint32_t i = 0; i < MIN(functions->len, indexer->limit); i++) {
        const Function *function = functions->pdata[i];

        add_string(indexer, function->name);
        add_number(indexer, function->address);
        add_number(indexer, (int64_t)function->insns);
    }
    end_list(indexer);
}

/* The translator follows branches, so a block's guest code need not be contiguous. Each contiguous
 * span is written as its offset from the block's start and its length. */
static void add_spans(Indexer *indexer, const BlockRecord *record)
{
    const Line *end = record->lines + record->line_count;
    const Line *first = record->lines;

    add_raw(indexer, "[");
    for (const Line *line = first; line < end; line++) {
        if (line + 1 == end || line[1].offset != line->offset + line->length) {
            add_number(indexer, first->offset - record->lines[0].offset);
            add_number(indexer, line->offset + line->length - first->offset);
            first = line + 1;
        }
    }
    end_list(indexer);
}

static uint32_t bytes_reached(const BlockRecord *record)
{
    uint32_t bytes = 0;

    for (uint32_t i = block_lines_reached(record); i-- > 0;) {
        bytes += record->lines[i].length;
    }
    return bytes;
}

static void add_blocks(Indexer *indexer)
{
    add_raw(add_key(indexer, "blocks"), "[");
    for (uint32_t i = 0; i < indexer->blocks->len; i++) {
        const BlockRecord *record = indexer->blocks->pdata[i];
        uint32_t address = record->code_base + record->lines[0].offset;
        bool privileged = record->key & CODE_KEY_PRIVILEGED;

        add_number(indexer, address);
        add_number(indexer, function_number(indexer, address, privileged));
        add_number(indexer, record->variant << 2 | privileged << 1 | (record->key & 1));
        add_number(indexer, (int64_t)record->runs);
        add_number(indexer, (int64_t)record->insns);
        add_number(indexer, record->host_size);
        add_number(indexer, record->translations);
        add_number(indexer, bytes_reached(record));
        add_spans(indexer, record);
    }
    end_list(indexer);
}

static int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int compare_links(const void *first, const void *second)
{
    const Link *a = first;
    const Link *b = second;

    return a->count != b->count ? compare_numbers(b->count, a->count)
                                : compare_numbers(a->from->id, b->from->id);
}

static void add_links(Indexer *indexer)
{
    g_autoptr(GList) links =
        g_list_sort(g_hash_table_get_keys(indexer->source->graph->links), compare_links);
    uint32_t room = 2 * indexer->limit;

    add_raw(add_key(indexer, "links"), "[");
    for (const GList *item = links; item && room; item = item->next) {
        const Link *link = item->data;
        int64_t from = block_number(indexer, link->from->id);
        int64_t to = block_number(indexer, link->to->id);

        if (from != ABSENT && to != ABSENT) {
            add_number(indexer, from);
            add_number(indexer, to - from);
            add_number(indexer, link->lines_run);
            add_number(indexer, link->kind);
            add_number(indexer, (int64_t)link->count);
            room--;
        }
    }
    end_list(indexer);
}

static int compare_places(const void *first, const void *second)
{
    const Place *a = first;
    const Place *b = second;

    return a->insns != b->insns ? compare_numbers(b->insns, a->insns)
                                : compare_numbers(a->record->id, b->record->id);
}

/* Add a row for each function that the block belongs to besides the one where it first started: a
 * function that it continues into, or one at another address where its page is mapped. Returns the
 * number of rows added. */
static uint32_t add_place(Indexer *indexer, const Place *place, int64_t block)
{
    const BlockRecord *record = place->record;
    bool privileged = record->key & CODE_KEY_PRIVILEGED;
    bool is_first = place->code_base == record->code_base;
    int64_t previous = ABSENT;
    uint32_t lines_reached = block_lines_reached(record);
    uint32_t added = 0;

    for (uint32_t i = 0; i < lines_reached; i++) {
        int64_t function =
            function_number(indexer, place->code_base + record->lines[i].offset, privileged);

        if (function != previous && function != ABSENT && (i > 0 || !is_first)) {
            add_number(indexer, block);
            add_number(indexer, function);
            add_number(indexer, (int64_t)place->code_base - record->code_base);
            added++;
        }
        previous = function;
    }
    return added;
}

static void add_places(Indexer *indexer)
{
    g_autoptr(GList) places =
        g_list_sort(g_hash_table_get_keys(indexer->source->graph->places), compare_places);
    uint32_t added = 0;

    add_raw(add_key(indexer, "places"), "[");
    for (const GList *item = places; item && added < indexer->limit; item = item->next) {
        const Place *place = item->data;
        int64_t block = block_number(indexer, place->record->id);

        added += block == ABSENT ? 0 : add_place(indexer, place, block);
    }
    end_list(indexer);
}

static void add_bins(Indexer *indexer, const uint64_t *bins)
{
    const Timeline *timeline = indexer->source->timeline;

    add_raw(indexer, "[");
    for (uint32_t i = 0; i <= timeline->now >> timeline->bin_shift; i++) {
        add_number(indexer, (int64_t)bins[i]);
    }
    end_list(indexer);
}

static void add_events(Indexer *indexer, const Lane *lane)
{
    uint64_t kept = MIN(lane->count, MIN(indexer->limit / 4, EVENTS_PER_LANE));
    uint64_t previous = 0;

    add_raw(add_key(indexer, "events"), "[");
    for (uint64_t i = lane->count - kept; i < lane->count; i++) {
        const TimelineEvent *event = &lane->latest[i % EVENTS_PER_LANE];

        add_number(indexer, (int64_t)(event->at - previous));
        add_number(indexer, event->pc);
        add_number(indexer, function_number(indexer, event->pc, event->privileged));
        add_number(indexer, block_number(indexer, event->block_id));
        add_number(indexer, (int64_t)event->detail);
        previous = event->at;
    }
    end_list(indexer);
}

static void add_interrupt_source(Indexer *indexer, uint32_t source)
{
    InterruptLine line = board_interrupt(indexer->source->machine->board, source);

    add_number(add_key(indexer, "source"), source);
    add_string(add_key(indexer, "device"), line.device ? line.device : "-");
    if (line.description) {
        add_string(add_key(indexer, "description"), line.description);
    }
}

static void add_lane(Indexer *indexer, const Lane *lane)
{
    add_raw(indexer, "{");
    add_string(add_key(indexer, "kind"), cpu_exception_name(lane->kind));
    if (lane->source != NO_SOURCE) {
        add_interrupt_source(indexer, lane->source);
    }
    add_number(add_key(indexer, "count"), (int64_t)lane->count);
    add_bins(add_key(indexer, "bins"), lane->bins);
    add_events(indexer, lane);
    g_string_append_c(indexer->json, '}');
}

static void add_timeline(Indexer *indexer)
{
    const Timeline *timeline = indexer->source->timeline;

    add_number(add_key(indexer, "binWidth"), INT64_C(1) << timeline->bin_shift);
    add_bins(add_key(indexer, "userBins"), timeline->user_insns);
    add_raw(add_key(indexer, "lanes"), "[");
    for (uint32_t i = 0; i < timeline->lane_count; i++) {
        if (timeline->lanes[i]) {
            add_lane(indexer, timeline->lanes[i]);
        }
    }
    end_list(indexer);
}

void page_append_index(const PageSource *source, const GPtrArray *blocks, uint32_t limit,
                       GString *json)
{
    g_autoptr(GHashTable) block_numbers = g_hash_table_new(g_int64_hash, g_int64_equal);
    g_autofree char *guest = profiler_guest_name(source->machine);
    Indexer *indexer = &(Indexer){source, blocks, limit, block_numbers, json};

    for (uint32_t i = 0; i < blocks->len; i++) {
        g_hash_table_insert(block_numbers, &((BlockRecord *)blocks->pdata[i])->id,
                            GUINT_TO_POINTER(i + 1));
    }
    g_string_append_c(json, '{');
    add_string(add_key(indexer, "version"), EMU_ARM_VERSION);
    add_string(add_key(indexer, "guest"), guest);
    add_string(add_key(indexer, "hostName"), host_isa() ? host_isa()->name : "host code");
    add_string(add_key(indexer, "hostShortName"), host_isa() ? host_isa()->short_name : "host");
    add_number(add_key(indexer, "insns"), (int64_t)source->functions->insns);
    add_number(add_key(indexer, "functionCount"), source->functions->hottest->len);
    add_number(add_key(indexer, "blockCount"), (int64_t)source->graph->last_id);
    add_functions(indexer);
    add_blocks(indexer);
    add_links(indexer);
    add_places(indexer);
    add_timeline(indexer);
    g_string_append_c(json, '}');
}
