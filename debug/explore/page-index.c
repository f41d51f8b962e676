/* The page's index, as JSON. Its tables are flat lists of numbers, which a browser reads fastest;
 * page/data.js names their columns. One table refers to a block or a function by its row number. */
#include <inttypes.h>
#include <json.h>

#include "config.h"
#include "debug/common/cpu-print.h"
#include "debug/common/profiler.h"
#include "page.h"
#include "tcg/host-isa.h"

#define ABSENT (-1)

typedef struct Indexer {
    const PageSource *source;
    const GPtrArray *blocks;
    uint32_t limit;
    GHashTable *block_numbers; /* from a record's id to its row number plus one */
    GString *json;
} Indexer;

static void separate(Indexer *x)
{
    char last = x->json->str[x->json->len - 1];

    if (last != '[' && last != '{' && last != ':') {
        g_string_append_c(x->json, ',');
    }
}

static void add_raw(Indexer *x, const char *text)
{
    separate(x);
    g_string_append(x->json, text);
}

static void add_number(Indexer *x, int64_t value)
{
    char digits[24];

    snprintf(digits, sizeof digits, "%" PRId64, value);
    add_raw(x, digits);
}

static void add_string(Indexer *x, const char *text)
{
    json_object *string = json_object_new_string(text);

    add_raw(x, json_object_to_json_string(string));
    json_object_put(string);
}

static Indexer *member(Indexer *x, const char *name)
{
    add_string(x, name);
    g_string_append_c(x->json, ':');
    return x;
}

static void end_list(Indexer *x)
{
    g_string_append_c(x->json, ']');
}

static int64_t block_number(const Indexer *x, uint64_t id)
{
    return (int64_t)GPOINTER_TO_UINT(g_hash_table_lookup(x->block_numbers, &id)) - 1;
}

static int64_t function_number(const Indexer *x, uint32_t address, bool privileged)
{
    const Function *function = function_counts_find(x->source->functions, address, privileged);

    return function && function->rank < x->limit ? (int64_t)function->rank : ABSENT;
}

static void add_functions(Indexer *x)
{
    const GPtrArray *functions = x->source->functions->hottest;

    add_raw(member(x, "functions"), "[");
    for (uint32_t i = 0; i < MIN(functions->len, x->limit); i++) {
        const Function *function = functions->pdata[i];

        add_string(x, function->name);
        add_number(x, function->address);
        add_number(x, (int64_t)function->insns);
    }
    end_list(x);
}

/* The translator follows branches, so a block's guest code need not be contiguous. Each contiguous
 * span is written as its offset from the block's start and its length. */
static void add_spans(Indexer *x, const BlockRecord *record)
{
    const Line *end = record->lines + record->line_count;
    const Line *first = record->lines;

    add_raw(x, "[");
    for (const Line *line = first; line < end; line++) {
        if (line + 1 == end || line[1].offset != line->offset + line->length) {
            add_number(x, first->offset - record->lines[0].offset);
            add_number(x, line->offset + line->length - first->offset);
            first = line + 1;
        }
    }
    end_list(x);
}

static uint32_t bytes_reached(const BlockRecord *record)
{
    uint32_t bytes = 0;

    for (uint32_t i = block_lines_reached(record); i-- > 0;) {
        bytes += record->lines[i].length;
    }
    return bytes;
}

static void add_blocks(Indexer *x)
{
    add_raw(member(x, "blocks"), "[");
    for (uint32_t i = 0; i < x->blocks->len; i++) {
        const BlockRecord *record = x->blocks->pdata[i];
        uint32_t address = record->code_base + record->lines[0].offset;
        bool privileged = record->key & CODE_KEY_PRIVILEGED;

        add_number(x, address);
        add_number(x, function_number(x, address, privileged));
        add_number(x, record->variant << 2 | privileged << 1 | (record->key & 1));
        add_number(x, (int64_t)record->runs);
        add_number(x, (int64_t)record->insns);
        add_number(x, record->host_size);
        add_number(x, record->translations);
        add_number(x, bytes_reached(record));
        add_spans(x, record);
    }
    end_list(x);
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

static void add_links(Indexer *x)
{
    g_autoptr(GList) links =
        g_list_sort(g_hash_table_get_keys(x->source->graph->links), compare_links);
    uint32_t room = 2 * x->limit;

    add_raw(member(x, "links"), "[");
    for (const GList *item = links; item && room; item = item->next) {
        const Link *link = item->data;
        int64_t from = block_number(x, link->from->id);
        int64_t to = block_number(x, link->to->id);

        if (from != ABSENT && to != ABSENT) {
            add_number(x, from);
            add_number(x, to - from);
            add_number(x, link->lines_run);
            add_number(x, link->kind);
            add_number(x, (int64_t)link->count);
            room--;
        }
    }
    end_list(x);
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
static uint32_t add_place(Indexer *x, const Place *place, int64_t block)
{
    const BlockRecord *record = place->record;
    bool privileged = record->key & CODE_KEY_PRIVILEGED;
    bool is_first = place->code_base == record->code_base;
    int64_t previous = ABSENT;
    uint32_t lines_reached = block_lines_reached(record);
    uint32_t added = 0;

    for (uint32_t i = 0; i < lines_reached; i++) {
        int64_t function =
            function_number(x, place->code_base + record->lines[i].offset, privileged);

        if (function != previous && function != ABSENT && (i > 0 || !is_first)) {
            add_number(x, block);
            add_number(x, function);
            add_number(x, (int64_t)place->code_base - record->code_base);
            added++;
        }
        previous = function;
    }
    return added;
}

static void add_places(Indexer *x)
{
    g_autoptr(GList) places =
        g_list_sort(g_hash_table_get_keys(x->source->graph->places), compare_places);
    uint32_t added = 0;

    add_raw(member(x, "places"), "[");
    for (const GList *item = places; item && added < x->limit; item = item->next) {
        const Place *place = item->data;
        int64_t block = block_number(x, place->record->id);

        added += block == ABSENT ? 0 : add_place(x, place, block);
    }
    end_list(x);
}

static void add_bins(Indexer *x, const uint64_t *bins)
{
    const Timeline *timeline = x->source->timeline;

    add_raw(x, "[");
    for (uint32_t i = 0; i <= timeline->now >> timeline->bin_shift; i++) {
        add_number(x, (int64_t)bins[i]);
    }
    end_list(x);
}

static void add_events(Indexer *x, const Lane *lane)
{
    uint64_t kept = MIN(lane->count, MIN(x->limit / 4, EVENTS_PER_LANE));
    uint64_t previous = 0;

    add_raw(member(x, "events"), "[");
    for (uint64_t i = lane->count - kept; i < lane->count; i++) {
        const TimelineEvent *event = &lane->latest[i % EVENTS_PER_LANE];

        add_number(x, (int64_t)(event->at - previous));
        add_number(x, event->pc);
        add_number(x, function_number(x, event->pc, event->privileged));
        add_number(x, block_number(x, event->block_id));
        add_number(x, (int64_t)event->detail);
        previous = event->at;
    }
    end_list(x);
}

static void add_interrupt_source(Indexer *x, uint32_t source)
{
    InterruptLine line = board_interrupt(x->source->machine->board, source);

    add_number(member(x, "source"), source);
    add_string(member(x, "device"), line.device ? line.device : "-");
    if (line.description) {
        add_string(member(x, "description"), line.description);
    }
}

static void add_lane(Indexer *x, const Lane *lane)
{
    add_raw(x, "{");
    add_string(member(x, "kind"), cpu_exception_name(lane->kind));
    if (lane->source != NO_SOURCE) {
        add_interrupt_source(x, lane->source);
    }
    add_number(member(x, "count"), (int64_t)lane->count);
    add_bins(member(x, "bins"), lane->bins);
    add_events(x, lane);
    g_string_append_c(x->json, '}');
}

static void add_timeline(Indexer *x)
{
    const Timeline *timeline = x->source->timeline;

    add_number(member(x, "binWidth"), INT64_C(1) << timeline->bin_shift);
    add_bins(member(x, "userBins"), timeline->user_insns);
    add_raw(member(x, "lanes"), "[");
    for (uint32_t i = 0; i < timeline->lane_count; i++) {
        if (timeline->lanes[i]) {
            add_lane(x, timeline->lanes[i]);
        }
    }
    end_list(x);
}

void page_append_index(const PageSource *source, const GPtrArray *blocks, uint32_t limit,
                       GString *json)
{
    g_autoptr(GHashTable) block_numbers = g_hash_table_new(g_int64_hash, g_int64_equal);
    g_autofree char *guest = profiler_guest_name(source->machine);
    Indexer *x = &(Indexer){source, blocks, limit, block_numbers, json};

    for (uint32_t i = 0; i < blocks->len; i++) {
        g_hash_table_insert(block_numbers, &((BlockRecord *)blocks->pdata[i])->id,
                            GUINT_TO_POINTER(i + 1));
    }
    g_string_append_c(json, '{');
    add_string(member(x, "version"), EMU_ARM_VERSION);
    add_string(member(x, "guest"), guest);
    add_string(member(x, "hostName"), host_isa() ? host_isa()->name : "host code");
    add_string(member(x, "hostShortName"), host_isa() ? host_isa()->short_name : "host");
    add_number(member(x, "insns"), (int64_t)source->functions->insns);
    add_number(member(x, "functionCount"), source->functions->hottest->len);
    add_number(member(x, "blockCount"), (int64_t)source->graph->last_id);
    add_functions(x);
    add_blocks(x);
    add_links(x);
    add_places(x);
    add_timeline(x);
    g_string_append_c(json, '}');
}
