/* What storage-feature.c and storage-commands.c share. */
#ifndef MACHINE_STORAGE_H
#define MACHINE_STORAGE_H

#include "host/block/drive.h"
#include "machine/feature.h"

/* One of the board's drives, which is a card slot or a flash chip, and the user's settings for it.
 */
typedef struct Slot {
    const BoardDrive *hardware;
    const char *id; /* its name in the monitor and QMP */
    ImageOptions options;
    bool has_own_snapshot_mode; /* its -drive has snapshot=, which overrides -snapshot */
    bool is_assigned;           /* an option has named this drive */
    Drive *drive;
} Slot;

typedef struct Storage {
    Feature feature;
    bool snapshot;    /* -snapshot */
    GSList *requests; /* a DriveOption for each -sd, -mtdblock and -drive */

    /* From PHASE_OPEN on, these have an element for each of the board's drives. */
    size_t slot_count;
    Slot *slots;
    Drive **drives; /* for the BoardConfig */
} Storage;

extern const MonitorCommand storage_monitor_commands[];
extern const QmpCommand storage_qmp_commands[];

/* Fails unless the image format is "raw" or NULL. */
bool storage_check_format(const char *format, GError **error);

/* Opens an image and checks that it suits the drive. Without a path, it is blank and in memory. */
Image *storage_open_image(const BoardDrive *hardware, const ImageOptions *options, bool must_boot,
                          GError **error);

#endif
