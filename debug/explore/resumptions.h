/* An interrupt or an abort comes before an instruction, which runs only when the handler returns,
 * and then as the first of a block. This finds that block for the timeline's event. */
#ifndef DEBUG_EXPLORE_RESUMPTIONS_H
#define DEBUG_EXPLORE_RESUMPTIONS_H

#include "timeline.h"

/* When more handlers than this have not returned, the oldest event keeps the block it has. */
#define MAX_SUSPENDED 32

/* Processes use the same addresses, so their page table tells them apart. */
typedef struct CodePoint {
    uint32_t pc;
    uint32_t page_table; /* 0 for privileged code, which they share */
} CodePoint;

typedef struct Suspended {
    CodePoint point;
    TimelineEvent *event;
    uint64_t at; /* the event's, to notice when a later one has taken its place in the lane */
} Suspended;

typedef struct Resumptions {
    uint32_t count;
    Suspended suspended[MAX_SUSPENDED]; /* the oldest first */
} Resumptions;

void resumptions_await(Resumptions *resumptions, CodePoint point, TimelineEvent *event);

/* A block has run from `point`: it becomes the block of the events that wait there. */
void resumptions_note_run(Resumptions *resumptions, CodePoint point, uint64_t block_id);

#endif
