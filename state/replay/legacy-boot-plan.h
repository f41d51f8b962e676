/* Reading the boot plan of older recordings. In place of the setting "boot" they have the settings
 * "entry", "seed" and "segment", which nothing writes any more. */
#ifndef STATE_REPLAY_LEGACY_BOOT_PLAN_H
#define STATE_REPLAY_LEGACY_BOOT_PLAN_H

#include "format.h"
#include "state/boot-record.h"

/* What has been read so far. It starts out zeroed. */
typedef struct LegacyBootPlan {
    bool has_entry_point;
    uint64_t segment_bytes; /* the total size of the settings "segment" */
} LegacyBootPlan;

/* Converts one of the old settings into its part of `boot`. Returns false if the entry is none of
 * them, or has an impossible value. */
bool legacy_boot_plan_read(LegacyBootPlan *legacy, const Entry *entry, SavedBoot *boot);

#endif
