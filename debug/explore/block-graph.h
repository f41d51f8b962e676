/* The control-flow graph of a run: every block that has run, at which addresses, and which blocks
 * ran after it. Unlike the block cache, the graph survives a flush: code that is translated again
 * is counted in its existing record. */
#ifndef DEBUG_EXPLORE_BLOCK_GRAPH_H
#define DEBUG_EXPLORE_BLOCK_GRAPH_H

#include "saved-translation.h"

/* How control passed from one block to the next. page/block-view.js has their names in this
 * order. */
typedef enum LinkKind {
    LINK_NEXT,     /* no branch was taken: the block ended, or was left early */
    LINK_JUMP,     /* within the code window, which is normally a page */
    LINK_FAR_JUMP, /* to a fixed address outside it */
    LINK_CALL,
    LINK_RETURN,
    LINK_INDIRECT, /* to an address that is computed at run time */
    LINK_HELPER,   /* a C function set the PC */
    LINK_EXCEPTION,
} LinkKind;

/* One guest instruction of a block. A Thumb `bl` is one line, but counts as two instructions. */
typedef struct Line {
    uint16_t offset; /* from the code base, without the Thumb bit */
    uint8_t length;
    uint8_t exit_kind;     /* the LinkKind of its branch */
    uint64_t last_in_runs; /* in how many runs this was the last line to finish */
} Line;

typedef struct Link Link;
typedef struct Place Place;

/* A node of the graph: one translation, and how much it has run. */
typedef struct BlockRecord {
    uint64_t fingerprint; /* see translation_fingerprint(); must be first, as it is the hash key */
    uint64_t runs;        /* how often the block was entered */
    uint64_t insns;       /* executed in all those runs */
    uint64_t id;          /* from 1; never used again */
    uint32_t key;         /* the code key (see tcg/target.h) of the first instruction */
    uint32_t variant;
    uint32_t code_base;    /* at its first translation, which is the one that is kept */
    uint32_t host_size;    /* bytes of host code; 0 if the block is interpreted */
    uint32_t translations; /* how often it was translated */
    GBytes *packed;        /* from translation_pack() */

    /* The link and place that were used last. They save most runs a hash look-up. */
    Link *latest_link;
    Place *latest_place;

    uint32_t line_count;
    Line lines[];
} BlockRecord;

/* An edge of the graph: `to` ran straight after `from`, `count` times. */
struct Link {
    const BlockRecord *from;
    const BlockRecord *to;
    uint32_t lines_run; /* how many lines of `from` had run */
    LinkKind kind;
    uint64_t count;
};

/* One virtual address at which a block has run. A block has several if its page is mapped more than
 * once, as a shared library is in different processes. */
struct Place {
    const BlockRecord *record;
    uint32_t code_base;
    uint64_t insns;
};

typedef struct BlockGraph {
    GHashTable *records; /* a set of BlockRecord */
    GHashTable *links;   /* a set of Link */
    GHashTable *places;  /* a set of Place */
    TranslationPacker *packer;
    uint64_t last_id;
    size_t memory_used; /* an estimate, in bytes */
} BlockGraph;

BlockGraph *block_graph_new(void);
void block_graph_free(BlockGraph *graph);

/* Find or make the record of a translation. */
BlockRecord *block_graph_add(BlockGraph *graph, const Translation *translation);

/* Count one run of a block that executed `insns` instructions. Returns the number of lines that
 * ran. */
uint32_t block_graph_count_run(BlockGraph *graph, BlockRecord *record, uint32_t code_base,
                               uint32_t insns);
void block_graph_count_link(BlockGraph *graph, BlockRecord *from, uint32_t lines_run, LinkKind kind,
                            const BlockRecord *to);

/* Bounds the graph's memory, as a guest can generate new code without end. If the graph has grown
 * too large, this frees the less executed half of its records and returns true. */
bool block_graph_prune(BlockGraph *graph);

/* How many of the block's lines, counted from the first, have been executed at least once. */
uint32_t block_lines_reached(const BlockRecord *record);

/* The hotter block is the one that has executed more instructions or, if they are equal, the older
 * one. */
bool block_is_hotter(const BlockRecord *a, const BlockRecord *b);

/* The records, the hottest first. */
GPtrArray *block_graph_hottest(const BlockGraph *graph);

#endif
