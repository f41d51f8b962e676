/* Records when exceptions were taken. Time is measured in instructions executed, which is exact and
 * never goes back.
 *
 * Each kind of exception, and each source of interrupts, has a lane: one row of the page's chart.
 * To bound the memory, a lane keeps only its latest events in full, and a histogram of all. When
 * the run outgrows the histogram, its bins double in width. */
#ifndef DEBUG_EXPLORE_TIMELINE_H
#define DEBUG_EXPLORE_TIMELINE_H

#include "target-arm/cpu.h"

#define TIMELINE_BINS   2048
#define EVENTS_PER_LANE 16384

/* The source of an exception that is not an interrupt, or of an interrupt that nothing requests. */
#define NO_SOURCE UINT32_MAX

typedef struct TimelineEvent {
    uint64_t at; /* the number of instructions before it */
    /* The BlockRecord in which the code resumed at `pc`; failing that, the one that ran before the
     * event; or 0. */
    uint64_t block_id;
    /* An interrupt's guest time in microseconds, a data abort's address, or for an SVC the value of
     * r7, which is Linux's system call number. */
    uint64_t detail;
    uint32_t pc;
    bool privileged;
} TimelineEvent;

typedef struct Lane {
    ArmException kind;
    uint32_t source; /* a line of the interrupt controller, or NO_SOURCE */
    uint64_t count;
    uint64_t bins[TIMELINE_BINS];
    TimelineEvent latest[EVENTS_PER_LANE]; /* a ring: event N is at N modulo the size */
} Lane;

typedef struct Timeline {
    uint64_t now;
    uint32_t bin_shift;                 /* a bin is 2^this instructions wide */
    uint64_t user_insns[TIMELINE_BINS]; /* instructions in user mode, in each bin */
    uint32_t source_count;
    uint32_t lane_count;
    Lane *lanes[]; /* by kind and then by source; each is NULL until it has an event */
} Timeline;

/* `source_count` is the number of lines of the interrupt controller. */
Timeline *timeline_new(uint32_t source_count);
void timeline_free(Timeline *timeline);

void timeline_advance(Timeline *timeline, uint32_t insns, bool privileged);

/* Add an event at the current time. Returns the lane's copy, which is overwritten after
 * EVENTS_PER_LANE more events. */
TimelineEvent *timeline_add(Timeline *timeline, ArmException kind, uint32_t source,
                            TimelineEvent event);

#endif
