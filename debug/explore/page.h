/* Writing the page. It is page/index.html with the data inside: an index of everything, and the
 * blocks' listings in chunks that the browser unpacks when they are looked at. */
#ifndef DEBUG_EXPLORE_PAGE_H
#define DEBUG_EXPLORE_PAGE_H

#include <stdio.h>

#include "block-graph.h"
#include "debug/common/listing.h"
#include "debug/profile/function-counts.h"
#include "machine/machine.h"
#include "timeline.h"

typedef struct PageSource {
    Machine *machine;
    const BlockGraph *graph;
    const Timeline *timeline;
    const FunctionCounts *functions;
} PageSource;

void page_write(const PageSource *source, FILE *file);

/* Every BlockRecord: those that -dfilter asks for; the hottest and a sample of each function; those
 * of the latest events; the rest by heat. The first `essential_count`, which end with the samples,
 * are worth more in full than the others' guest code. */
GPtrArray *page_order_blocks(const PageSource *source, uint32_t *essential_count);

/* Append the index as JSON; page/data.js reads it. `blocks` are the BlockRecords to show. Of the
 * functions, links and events, no kind gets much more than `limit`. */
void page_append_index(const PageSource *source, const GPtrArray *blocks, uint32_t limit,
                       GString *json);

/* Turns records into text. */
typedef struct BlockLister BlockLister;

BlockLister *block_lister_new(const PageSource *source);
void block_lister_free(BlockLister *lister);
void block_lister_append(BlockLister *lister, const BlockRecord *record, ListingView last_view,
                         GString *text);

#endif
