/* The contents of the SD card and of NAND, as the record "storage". */
#ifndef STATE_SNAPSHOT_STORAGE_RECORDS_H
#define STATE_SNAPSHOT_STORAGE_RECORDS_H

#include "file.h"
#include "host/block/drive.h"
#include "hw/core/board.h"
#include "writer.h"

#define SAVED_DRIVE_COUNT 2

/* What loading will do to one drive. */
typedef struct DriveChange {
    Drive *drive;
    bool keeps_image;
    Image *copy; /* else it gets this, or is emptied */
} DriveChange;

typedef struct StorageChange {
    DriveChange drives[SAVED_DRIVE_COUNT];
} StorageChange;

/* Where the copies come from. */
typedef struct StorageOrigin {
    const char *path;
    SnapshotFile *file;
    bool leaves_images; /* use a copy even in place of an image that the guest writes to */
} StorageOrigin;

void storage_records_write(SnapshotWriter *writer, const StorageBackends *drives);

/* Whatever the result, clear the change in the end. */
bool storage_change_prepare(StorageChange *change, const StorageOrigin *origin,
                            const StorageBackends *drives, GError **error);
void storage_change_clear(StorageChange *change);

/* The first comes before the devices get their state. The second follows it, and shows them a card
 * that was not there when it was saved. */
void storage_change_apply(StorageChange *change);
void storage_change_announce(const StorageChange *change);

#endif
