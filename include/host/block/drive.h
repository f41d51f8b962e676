/* A drive is a card slot or a flash chip's memory array. A device reads and writes its image only
 * through a drive. Transfers are synchronous, so the guest never sees the host's timing. Every call
 * needs the device lock. */
#ifndef HOST_BLOCK_DRIVE_H
#define HOST_BLOCK_DRIVE_H

#include "host/block/image.h"
#include "host/input-gate.h"

typedef struct Drive Drive;

/* What a device knows of the card or image in its drive. */
typedef struct Medium {
    bool present;
    bool read_only;
    uint64_t size; /* of the file, when it was inserted */
} Medium;

/* ---- For devices. A NULL drive is an empty one. ---- */

typedef void MediumChanged(void *opaque);

Medium drive_medium(const Drive *drive);

/* Call `changed` whenever a medium is inserted or removed. */
void drive_watch(Drive *drive, MediumChanged *changed, void *opaque);

/* These return false if the host's I/O failed. The drive reports that to the user, and the device
 * should report it to the guest. A failed read gives zeros. */
bool drive_read(Drive *drive, uint64_t offset, void *data, size_t length);
bool drive_write(Drive *drive, uint64_t offset, const void *data, size_t length);
bool drive_erase(Drive *drive, uint64_t offset, uint64_t length);

/* ---- For the machine and for replay ---- */

typedef enum DriveOperation {
    DRIVE_READ,
    DRIVE_WRITE,
    DRIVE_ERASE,
} DriveOperation;

typedef struct DriveRequest {
    DriveOperation operation;
    uint64_t offset;
    uint64_t length;
    void *read_data;
    const void *write_data;
} DriveRequest;

/* A tap intercepts every request before it reaches the image. When recording, it passes the request
 * on with drive_serve() and stores the result. In a replay it answers from the recording. */
typedef bool DriveTap(void *opaque, Drive *drive, const DriveRequest *request);

Drive *drive_new(InputGate *gate);
void drive_free(Drive *drive);

/* The name that identifies the drive in recordings. */
void drive_set_name(Drive *drive, const char *name);
const char *drive_name(const Drive *drive);

/* Close the current image and take ownership of `image`, which may be NULL. The device is notified
 * through the input gate. */
void drive_change(Drive *drive, Image *image);

/* Set the medium after a saved state has been loaded. The device is not notified, since its own
 * state is restored too, and the image does not change. */
void drive_restore_medium(Drive *drive, Medium medium);

/* Notify the device of the image that is now in the drive, which may differ from the restored
 * medium. */
void drive_announce_medium(const Drive *drive);

/* NULL while the drive is empty. */
Image *drive_image(const Drive *drive);

void drive_set_tap(Drive *drive, DriveTap *tap, void *opaque);
bool drive_serve(Drive *drive, const DriveRequest *request);

#endif
