/* Records when exceptions were taken, in bounded memory. */
#include "timeline.h"

Timeline *timeline_new(uint32_t source_count)
{
    /* Each kind of exception has a lane for each source, and a last one for NO_SOURCE. */
    uint32_t lane_count = (EXCEPTION_FIQ + 1) * (source_count + 1);
    Timeline *timeline = g_malloc0(sizeof *timeline + lane_count * sizeof(Lane *));

    timeline->source_count = source_count;
    timeline->lane_count = lane_count;
    return timeline;
}

void timeline_free(Timeline *timeline)
{
    for (uint32_t i = 0; i < timeline->lane_count; i++) {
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
    for (uint32_t i = 0; i < timeline->lane_count; i++) {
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
    uint32_t sources = timeline->source_count;
    Lane **lane = &timeline->lanes[kind * (sources + 1) + MIN(source, sources)];

    if (!*lane) {
        *lane = g_new0(Lane, 1);
        (*lane)->kind = kind;
        (*lane)->source = source;
    }
    TimelineEvent *kept = &(*lane)->latest[(*lane)->count++ % EVENTS_PER_LANE];

    *kept = event;
    kept->at = timeline->now;
    (*lane)->bins[kept->at >> timeline->bin_shift]++;
    return kept;
}
