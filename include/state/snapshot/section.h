/* How a feature adds state of its own to snapshots: it points FeatureType.snapshot_section at one
 * of these. A section consists of records at the top level of the file. */
#ifndef STATE_SNAPSHOT_SECTION_H
#define STATE_SNAPSHOT_SECTION_H

#include "machine/feature.h"
#include "state/snapshot/record.h"

typedef struct SnapshotSection {
    const char *const *record_names; /* all that write() may write; ends with NULL */

    void (*write)(const Feature *feature, GString *output);

    /* `root` is the file's top level, which may be forged or lack the section. check() must change
     * nothing that the guest can see. read() follows only if check() has succeeded. */
    bool (*check)(Feature *feature, Record root, GError **error);
    void (*read)(Feature *feature, Record root);
} SnapshotSection;

#endif
