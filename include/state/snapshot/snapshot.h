/* Saving a whole machine to a file, and loading it. docs/snapshots.md describes the use and the
 * format. Error messages do not name the file; the caller adds that.
 *
 * Call these functions on the main thread, within machine_freeze() or before the guest first
 * runs. */
#ifndef STATE_SNAPSHOT_SNAPSHOT_H
#define STATE_SNAPSHOT_SNAPSHOT_H

#include "machine/machine.h"

typedef struct Snapshot Snapshot;

typedef struct SnapshotUse {
    /* A guest is running, and a bad file must not damage it. All saved RAM is therefore unpacked
     * once as a trial before any of it is loaded. */
    bool replaces_guest;

    /* Use the snapshot's own copies of the drives, whatever images are in them (loadvm
     * -snapshot). */
    bool leaves_images;
} SnapshotUse;

bool snapshot_save(Machine *machine, const char *path, GError **error);

Snapshot *snapshot_open(const char *path, GError **error);
void snapshot_free(Snapshot *snapshot);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Snapshot, snapshot_free)

/* The machine that the snapshot needs. */
const BoardType *snapshot_board(const Snapshot *snapshot);
uint32_t snapshot_revision(const Snapshot *snapshot);
uint32_t snapshot_ram_size(const Snapshot *snapshot);

/* Loading has two stages, each of which may be called once. Preparing validates the snapshot and
 * leaves the machine unchanged. With `replaces_guest` it finds every error, unless the file is
 * overwritten in the meantime. If loading still fails, the guest's RAM is lost. */
bool snapshot_prepare(Snapshot *snapshot, const Machine *machine, SnapshotUse use, GError **error);
bool snapshot_load(Snapshot *snapshot, Machine *machine, GError **error);

#endif
