/* Finds the block to show for an interrupt or an abort on the timeline. Such an exception is taken
 * before an instruction, and that instruction runs only after the handler returns, as the first of
 * a block. So the event waits here until a block starts at its address. */
#ifndef DEBUG_EXPLORE_RESUMPTIONS_H
#define DEBUG_EXPLORE_RESUMPTIONS_H

#include "timeline.h"

/* How many events can wait. Beyond this the oldest is dropped, and keeps the block that ran before
 * it. */
#define MAX_SUSPENDED 32

/* An address in one process. All processes use the same virtual addresses, so the page table tells
 * them apart. */
typedef struct CodePoint {
    uint32_t pc;
    uint32_t page_table; /* 0 for privileged code, which all processes share */
} CodePoint;

typedef struct Suspended {
    CodePoint point;
    TimelineEvent *event;
    uint64_t at; /* a copy of event->at, which differs once the lane has reused the event's slot */
} Suspended;

typedef struct Resumptions {
    uint32_t count;
    Suspended suspended[MAX_SUSPENDED]; /* the oldest first */
} Resumptions;

/* Make `event` wait until the code at `point` runs. */
void resumptions_await(Resumptions *resumptions, CodePoint point, TimelineEvent *event);

/* Call this when a block has run from `point`. It becomes the block of the events that wait
 * there. */
void resumptions_note_run(Resumptions *resumptions, CodePoint point, uint64_t block_id);

#endif
