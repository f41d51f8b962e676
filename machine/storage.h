/* What the files of the storage feature share. */
#ifndef MACHINE_STORAGE_H
#define MACHINE_STORAGE_H

#include "host/block/drive.h"
#include "machine/feature.h"

/* One of the board's drives (a card slot or a flash chip), and the user's settings for it. */
typedef struct DriveSlot {
    const BoardDrive *hardware;
    const char *id; /* its name in the monitor and QMP */
    ImageOptions options;
    bool has_own_snapshot_mode; /* its -drive has snapshot=, which overrides -snapshot */
    bool is_assigned;           /* an option has named this drive */
    Drive *drive;
} DriveSlot;

/* One -sd, -mtdblock or -drive option. */
typedef struct DriveOption {
    const char *name; /* this and `argument` are for error messages */
    const char *argument;
    const char *interface; /* the kind of drive, as in BoardDriveKind: "sd" or "mtd" */
    const char *format;

    /* These select among the drives of that kind. Each may be NULL. */
    const char *index;
    const char *bus;
    const char *unit;

    DriveSlot settings; /* copied into the slot that is chosen */
} DriveOption;

typedef struct StorageFeature {
    Feature feature;
    bool snapshot;         /* -snapshot */
    GSList *drive_options; /* a DriveOption for each -sd, -mtdblock and -drive */

    /* From PHASE_OPEN on, these have an element for each of the board's drives. */
    size_t slot_count;
    DriveSlot *slots;
    Drive **drives; /* for the BoardConfig */
} StorageFeature;

extern const OptionSpec storage_options[];
extern const MonitorCommand storage_monitor_commands[];
extern const QmpCommand storage_qmp_commands[];

/* Fails unless the image format is "raw" or NULL. */
bool storage_check_format(const char *format, GError **error);

/* Opens an image and checks that it suits the drive. Without a path, the image is blank and in
 * memory. `must_boot` means that the board has nothing else to start from. */
Image *storage_open_image(const BoardDrive *hardware, const ImageOptions *options, bool must_boot,
                          GError **error);

#endif
