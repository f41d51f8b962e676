/* The storage feature, shared by its options and its commands. */
#ifndef MACHINE_STORAGE_H
#define MACHINE_STORAGE_H

#include "host/block/drive.h"
#include "machine/feature.h"

typedef enum SlotNumber {
    SLOT_SD,
    SLOT_NAND,
    SLOT_COUNT
} SlotNumber;

typedef struct Slot {
    bool was_named; /* on the command line */
    const char *id; /* for the monitor */
    ImageOptions options;
    bool has_own_snapshot_mode;
    Drive *drive;
} Slot;

typedef struct Storage {
    Feature feature;
    bool snapshot;
    Slot slots[SLOT_COUNT];
    StorageBackends backends;
} Storage;

extern const MonitorCommand storage_monitor_commands[];
extern const QmpCommand storage_qmp_commands[];

/* NULL stands for raw. */
bool storage_check_format(const char *format, GError **error);

/* Open an image and make sure that a card can hold it. */
Image *storage_open_card(const ImageOptions *options, GError **error);

#endif
