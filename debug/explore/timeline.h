/* When exceptions were taken. Its clock is the number of instructions so far, which is exact and
 * never goes back. Its size is bounded, however long the run. */
#ifndef DEBUG_EXPLORE_TIMELINE_H
#define DEBUG_EXPLORE_TIMELINE_H

#include "debug/common/interrupt-sources.h"
#include "target-arm/cpu.h"

#define TIMELINE_BINS   2048
#define EVENTS_PER_LANE 16384

/* A lane for each kind of exception, and for interrupts one for each source and for none. */
#define LANES_PER_KIND (INTERRUPT_SOURCES + 1)
#define LANE_COUNT     ((EXCEPTION_FIQ + 1) * LANES_PER_KIND)

typedef struct TimelineEvent {
    uint64_t at;
    uint64_t block_id; /* of the BlockRecord that went on from `pc`, else that ran last, or 0 */
    uint64_t detail;   /* an interrupt's guest time in us, a data abort's address, an SVC's r7 */
    uint32_t pc;
    bool privileged;
} TimelineEvent;

typedef struct Lane {
    uint64_t count;
    uint64_t bins[TIMELINE_BINS];
    TimelineEvent latest[EVENTS_PER_LANE]; /* event N is at N modulo the size */
} Lane;

typedef struct Timeline {
    uint64_t now;
    uint32_t bin_shift; /* a bin is 2^this instructions wide */
    uint64_t user_insns[TIMELINE_BINS];
    Lane *lanes[LANE_COUNT]; /* NULL until it has an event */
} Timeline;

Timeline *timeline_new(void);
void timeline_free(Timeline *timeline);

void timeline_advance(Timeline *timeline, uint32_t insns, bool privileged);

/* The event happens now. Returns the lane's copy, which a later event overwrites in the end. */
TimelineEvent *timeline_add(Timeline *timeline, ArmException kind, uint32_t source,
                            TimelineEvent event);

#endif
