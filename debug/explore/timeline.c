/* When exceptions were taken. */
#include "timeline.h"

Timeline *timeline_new(void)
{
    return g_new0(Timeline, 1);
}

void timeline_free(Timeline *timeline)
{
    for (uint32_t i = 0; i < LANE_COUNT; i++) {
        g_free(timeline->lanes[i]);
    }
    g_free(timeline);
}

static void merge_pairs(uint64_t bins[TIMELINE_BINS])
{
    for (uint32_t i = 0; i < TIMELINE_BINS; i++) {
        bins[i] = i < TIMELINE_BINS / 2 ? bins[2 * i] + bins[2 * i + 1] : 0;
    }
}

static void widen_bins(Timeline *timeline)
{
    timeline->bin_shift++;
    merge_pairs(timeline->user_insns);
    for (uint32_t i = 0; i < LANE_COUNT; i++) {
        if (timeline->lanes[i]) {
            merge_pairs(timeline->lanes[i]->bins);
        }
    }
}

void timeline_advance(Timeline *timeline, uint32_t insns, bool privileged)
{
    uint64_t end = timeline->now + insns;

    while (end >> timeline->bin_shift >= TIMELINE_BINS) {
        widen_bins(timeline);
    }
    while (!privileged && timeline->now < end) {
        uint64_t bin = timeline->now >> timeline->bin_shift;
        uint64_t next = MIN((bin + 1) << timeline->bin_shift, end);

        timeline->user_insns[bin] += next - timeline->now;
        timeline->now = next;
    }
    timeline->now = end;
}

TimelineEvent *timeline_add(Timeline *timeline, ArmException kind, uint32_t source,
                            TimelineEvent event)
{
    Lane **lane = &timeline->lanes[kind * LANES_PER_KIND + source];

    if (!*lane) {
        *lane = g_new0(Lane, 1);
    }
    TimelineEvent *kept = &(*lane)->latest[(*lane)->count++ % EVENTS_PER_LANE];

    *kept = event;
    kept->at = timeline->now;
    (*lane)->bins[kept->at >> timeline->bin_shift]++;
    return kept;
}
