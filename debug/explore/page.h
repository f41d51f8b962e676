/* Writes the explorer's HTML page. It is page/index.html with the data embedded: an index of the
 * whole run, and the blocks' listings in compressed chunks that the browser unpacks on demand. */
#ifndef DEBUG_EXPLORE_PAGE_H
#define DEBUG_EXPLORE_PAGE_H

#include <stdio.h>

#include "block-graph.h"
#include "debug/common/function-counts.h"
#include "debug/common/listing.h"
#include "machine/machine.h"
#include "timeline.h"

typedef struct PageSource {
    Machine *machine;
    const BlockGraph *graph;
    const Timeline *timeline;
    const FunctionCounts *functions;
} PageSource;

void page_write(const PageSource *source, FILE *file);

/* The page has a size limit, so this returns every BlockRecord in order of importance:
 *     1. blocks that -dfilter selects;
 *     2. the hottest blocks, and a sample block of each function;
 *     3. the blocks of the latest events;
 *     4. the rest, the hottest first.
 * `essential_count` is set to the number in groups 1 and 2. These are listed in all four views even
 * if that leaves no room for the others. */
GPtrArray *page_order_blocks(const PageSource *source, uint32_t *essential_count);

/* Append the index as JSON, for page/data.js to read. `blocks` are the BlockRecords to show. The
 * tables of functions, links and events are each cut to roughly `limit` rows. */
void page_append_index(const PageSource *source, const GPtrArray *blocks, uint32_t limit,
                       GString *json);

/* Turns BlockRecords into the text that page/listings.js reads. */
typedef struct BlockLister BlockLister;

BlockLister *block_lister_new(const PageSource *source);
void block_lister_free(BlockLister *lister);
void block_lister_append(BlockLister *lister, const BlockRecord *record, ListingView last_view,
                         GString *text);

#endif
