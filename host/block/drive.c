/* Drives: changes of medium, the tap for replay, and reports of the host's I/O errors. */
#include "host/block/drive.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct Drive {
    InputGate *gate;
    uint32_t channel;
    Image *image;
    Medium medium;
    int reported_errno; /* guests retry, so each error is reported only once */

    MediumChanged *changed;
    void *changed_opaque;
    DriveTap *tap;
    void *tap_opaque;
};

/* An INPUT_MEDIUM event is a byte each for `present` and `read_only`, and then the size as a
 * little-endian 64-bit number. */
#define EVENT_SIZE_OFFSET 2
#define EVENT_LENGTH      10

static void receive_medium(void *opaque, const InputEvent *event)
{
    Drive *drive = opaque;
    uint64_t size = 0;

    if (event->length != EVENT_LENGTH) {
        return;
    }
    memcpy(&size, event->data + EVENT_SIZE_OFFSET, sizeof(size));
    drive->medium = (Medium){
        .present = event->data[0], .read_only = event->data[1], .size = GUINT64_FROM_LE(size)};
    if (drive->changed) {
        drive->changed(drive->changed_opaque);
    }
}

void drive_announce_medium(const Drive *drive)
{
    uint8_t bytes[EVENT_LENGTH] = {0};

    if (drive->image) {
        uint64_t size = GUINT64_TO_LE(image_original_size(drive->image));

        bytes[0] = true;
        bytes[1] = image_options(drive->image)->read_only;
        memcpy(bytes + EVENT_SIZE_OFFSET, &size, sizeof(size));
    }
    input_gate_pass(drive->gate, &(InputEvent){INPUT_MEDIUM, drive->channel, bytes, sizeof(bytes)});
}

static void report(Drive *drive, const char *action, const char *result)
{
    const ImageOptions *options = image_options(drive->image);
    int cause = errno;
    bool is_in_tmpdir = options->snapshot && options->path && g_str_equal(action, "write");

    if (cause != drive->reported_errno) {
        drive->reported_errno = cause;
        fprintf(stderr, "emu-arm: %s%s: cannot %s: %s; %s%s\n",
                options->path ? options->path : drive_name(drive),
                is_in_tmpdir ? " (its changes in TMPDIR)" : "", action, g_strerror(cause), result,
                image_advice(cause));
    }
}

static void close_image(Drive *drive)
{
    drive->reported_errno = 0;
    if (drive->image && !image_flush(drive->image)) {
        report(drive, "flush", "the guest's last writes may be lost");
    }
    drive->reported_errno = 0;
    g_clear_pointer(&drive->image, image_close);
}

Drive *drive_new(InputGate *gate)
{
    Drive *drive = g_new0(Drive, 1);

    drive->gate = gate;
    drive->channel = input_gate_add_channel(gate, receive_medium, drive);
    return drive;
}

void drive_set_name(Drive *drive, const char *name)
{
    input_gate_name_channel(drive->gate, drive->channel, name);
}

const char *drive_name(const Drive *drive)
{
    return input_gate_channel_name(drive->gate, drive->channel);
}

void drive_free(Drive *drive)
{
    close_image(drive);
    g_free(drive);
}

void drive_change(Drive *drive, Image *image)
{
    if (drive->image) {
        close_image(drive);
        drive_announce_medium(drive);
    }
    if (image) {
        drive->image = image;
        drive_announce_medium(drive);
    }
}

void drive_restore_medium(Drive *drive, Medium medium)
{
    drive->medium = medium;
}

Image *drive_image(const Drive *drive)
{
    return drive->image;
}

Medium drive_medium(const Drive *drive)
{
    return drive ? drive->medium : (Medium){.present = false};
}

void drive_watch(Drive *drive, MediumChanged *changed, void *opaque)
{
    if (drive) {
        drive->changed = changed;
        drive->changed_opaque = opaque;
    }
}

void drive_set_tap(Drive *drive, DriveTap *tap, void *opaque)
{
    drive->tap = tap;
    drive->tap_opaque = opaque;
}

static bool transfer(Image *image, const DriveRequest *request)
{
    switch (request->operation) {
    case DRIVE_READ:
        return image_read(image, request->offset, request->read_data, request->length);
    case DRIVE_WRITE:
        return image_write(image, request->offset, request->write_data, request->length);
    default:
        return image_erase(image, request->offset, request->length);
    }
}

bool drive_serve(Drive *drive, const DriveRequest *request)
{
    if (!drive->image) {
        return false;
    }
    if (!transfer(drive->image, request)) {
        report(drive, request->operation == DRIVE_READ ? "read" : "write",
               "the guest gets I/O errors");
        return false;
    }
    return true;
}

static bool submit(Drive *drive, const DriveRequest *request)
{
    if (!drive) {
        return false;
    }
    return drive->tap ? drive->tap(drive->tap_opaque, drive, request) : drive_serve(drive, request);
}

bool drive_read(Drive *drive, uint64_t offset, void *data, size_t length)
{
    if (!submit(drive, &(DriveRequest){DRIVE_READ, offset, length, .read_data = data})) {
        memset(data, 0, length);
        return false;
    }
    return true;
}

bool drive_write(Drive *drive, uint64_t offset, const void *data, size_t length)
{
    return submit(drive, &(DriveRequest){DRIVE_WRITE, offset, length, .write_data = data});
}

bool drive_erase(Drive *drive, uint64_t offset, uint64_t length)
{
    return submit(drive, &(DriveRequest){DRIVE_ERASE, offset, .length = length});
}
