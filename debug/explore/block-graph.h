/* Every block that has run, where it ran, and which ran after it. Unlike the block cache it
 * outlives flushes: code that is translated again joins its old record. */
#ifndef DEBUG_EXPLORE_BLOCK_GRAPH_H
#define DEBUG_EXPLORE_BLOCK_GRAPH_H

#include "saved-translation.h"

/* page/block-view.js names these, in this order. */
typedef enum LinkKind {
    LINK_NEXT, /* no branch was taken: the block ended, or was left early */
    LINK_JUMP,
    LINK_FAR_JUMP,
    LINK_CALL,
    LINK_RETURN,
    LINK_INDIRECT,
    LINK_HELPER,
    LINK_EXCEPTION,
} LinkKind;

/* One guest instruction. Thumb's call is one line, but counts as two. */
typedef struct Line {
    uint16_t offset; /* in the window, without the Thumb bit */
    uint8_t length;
    uint8_t exit_kind;     /* the LinkKind of its branch */
    uint64_t last_in_runs; /* how many runs finished this line and no further one */
} Line;

typedef struct Link Link;
typedef struct Place Place;

typedef struct BlockRecord {
    uint64_t fingerprint;
    uint64_t runs;
    uint64_t insns;
    uint64_t id; /* from 1; never used again */
    uint32_t key;
    uint32_t variant;
    uint32_t code_base; /* at its first translation, which is the one that is kept */
    uint32_t host_size;
    uint32_t translations;
    GBytes *packed;
    Link *latest_link; /* these two spare most runs a look-up */
    Place *latest_place;
    uint32_t line_count;
    Line lines[];
} BlockRecord;

struct Link {
    const BlockRecord *from;
    const BlockRecord *to;
    uint32_t lines_run; /* of `from` */
    LinkKind kind;
    uint64_t count;
};

/* A block runs wherever its page is mapped. */
struct Place {
    const BlockRecord *record;
    uint32_t code_base;
    uint64_t insns;
};

typedef struct BlockGraph {
    GHashTable *records; /* each of these three is a set */
    GHashTable *links;
    GHashTable *places;
    TranslationPacker *packer;
    uint64_t last_id;
    size_t memory_used;
} BlockGraph;

BlockGraph *block_graph_new(void);
void block_graph_free(BlockGraph *graph);

/* Find or make the record of a translation. */
BlockRecord *block_graph_add(BlockGraph *graph, const Translation *translation);

/* Returns the number of lines that ran. */
uint32_t block_graph_count_run(BlockGraph *graph, BlockRecord *record, uint32_t code_base,
                               uint32_t insns);
void block_graph_count_link(BlockGraph *graph, BlockRecord *from, uint32_t lines_run, LinkKind kind,
                            const BlockRecord *to);

/* A guest can make new code without end. If the graph has grown too large, this frees the colder
 * half of its records and returns true. */
bool block_graph_prune(BlockGraph *graph);

/* How many of its lines, from the first on, have ever finished. */
uint32_t block_lines_reached(const BlockRecord *record);

/* Of two that are equally hot, the older counts as hotter. */
bool block_is_hotter(const BlockRecord *a, const BlockRecord *b);

/* The records, the hottest first. */
GPtrArray *block_graph_hottest(const BlockGraph *graph);

#endif
