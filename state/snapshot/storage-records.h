/* The contents of the board's drives, as the record "storage". */
#ifndef STATE_SNAPSHOT_STORAGE_RECORDS_H
#define STATE_SNAPSHOT_STORAGE_RECORDS_H

#include "file.h"
#include "host/block/drive.h"
#include "hw/core/board.h"
#include "writer.h"

void storage_records_write(SnapshotWriter *writer, const Board *board);

/* What loading a snapshot will do to one drive. */
typedef struct DriveChange {
    Drive *drive;
    bool keeps_image; /* the present image stays in the drive */
    Image *copy;      /* if it does not: the snapshot's copy, or NULL to empty the drive */
} DriveChange;

/* What loading a snapshot will do to all the drives. It starts out zeroed. */
typedef struct StorageChange {
    DriveChange *drives;
    size_t count;
} StorageChange;

/* The snapshot that the copies come from. */
typedef struct StorageOrigin {
    const char *path;
    SnapshotFile *file;
    bool leaves_images; /* see SnapshotUse */
} StorageOrigin;

/* Validate the record and decide on the change, without touching the drives. Whatever the result,
 * call storage_change_clear() in the end. */
bool storage_change_prepare(StorageChange *change, const StorageOrigin *origin, const Board *board,
                            GError **error);
void storage_change_clear(StorageChange *change);

/* Put the copies into the drives. Call this before the devices' state is loaded. */
void storage_change_apply(StorageChange *change);

/* Call this after the devices' state is loaded. If a drive has a card, but was empty when the
 * snapshot was saved, its device is notified as if the card had just been inserted. */
void storage_change_announce(const StorageChange *change);

#endif
