/* A drive is a card slot or a flash chip's array: the one way from a device to an image.
 * Transfers are synchronous, so the host's timing never shows. Every call needs the device lock. */
#ifndef HOST_BLOCK_DRIVE_H
#define HOST_BLOCK_DRIVE_H

#include "host/block/image.h"
#include "host/input-gate.h"

typedef struct Drive Drive;

/* For BoardConfig. */
struct StorageBackends {
    Drive *sd;
    Drive *nand;
};

typedef struct Medium {
    bool present;
    bool read_only;
    uint64_t size; /* of the file, when it was inserted */
} Medium;

/* ---- For devices. A NULL drive is an empty one. ---- */

typedef void MediumChanged(void *opaque);

Medium drive_medium(const Drive *drive);
void drive_watch(Drive *drive, MediumChanged *changed, void *opaque);

/* The user has been told of a failure; the device tells the guest. A failed read gives zeros. */
bool drive_read(Drive *drive, uint64_t offset, void *data, size_t length);
bool drive_write(Drive *drive, uint64_t offset, const void *data, size_t length);
bool drive_erase(Drive *drive, uint64_t offset, uint64_t length);

/* ---- For the host's side. ---- */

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

/* A tap gets every request in place of the image. It may pass it on with drive_serve() and look at
 * the result, or answer by itself. */
typedef bool DriveTap(void *opaque, Drive *drive, const DriveRequest *request);

Drive *drive_new(InputGate *gate);
void drive_free(Drive *drive);

/* As recordings know it. */
void drive_set_name(Drive *drive, const char *name);
const char *drive_name(const Drive *drive);

/* Close the present image and take over this one, or NULL. The device hears of it through the
 * input gate. */
void drive_change(Drive *drive, Image *image);

/* For a restored state, whose device knows of this medium already. The image stays. */
void drive_restore_medium(Drive *drive, Medium medium);

/* Tell the device which image is really there. */
void drive_announce_medium(const Drive *drive);

/* NULL while the drive is empty. */
Image *drive_image(const Drive *drive);

void drive_set_tap(Drive *drive, DriveTap *tap, void *opaque);
bool drive_serve(Drive *drive, const DriveRequest *request);

#endif
