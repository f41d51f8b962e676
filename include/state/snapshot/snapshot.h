/* Saving a whole machine to a file, and loading it. docs/snapshots.md has the use and the format.
 * Errors do not name the file. Main thread only, within machine_freeze() or before the launch. */
#ifndef STATE_SNAPSHOT_SNAPSHOT_H
#define STATE_SNAPSHOT_SNAPSHOT_H

#include "machine/machine.h"

typedef struct Snapshot Snapshot;

typedef struct SnapshotUse {
    bool replaces_guest; /* which a bad file must leave untouched, so all of RAM is tried first */
    bool leaves_images;  /* run on the file's own card and NAND, whatever is in the drives */
} SnapshotUse;

bool snapshot_save(Machine *machine, const char *path, GError **error);

Snapshot *snapshot_open(const char *path, GError **error);
void snapshot_free(Snapshot *snapshot);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Snapshot, snapshot_free)

const BoardType *snapshot_board(const Snapshot *snapshot);
uint32_t snapshot_revision(const Snapshot *snapshot);
uint32_t snapshot_ram_size(const Snapshot *snapshot);

/* Each once. Preparing changes nothing, and with `replaces_guest` finds all that can go wrong
 * unless the file is overwritten meanwhile. If loading fails, RAM is lost. */
bool snapshot_prepare(Snapshot *snapshot, const Machine *machine, SnapshotUse use, GError **error);
bool snapshot_load(Snapshot *snapshot, Machine *machine, GError **error);

#endif
