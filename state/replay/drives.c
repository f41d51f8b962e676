/* A recording holds all that the guest has read from a drive, so a replay needs no image. */
#include "drives.h"

#include <string.h>

#include "format.h"
#include "host/block/drive.h"
#include "hw/core/board.h"
#include "util/crc32.h"

/* The data of a drive's answer. After a successful read, it is followed by the bytes that were
 * read. */
typedef struct __attribute__((packed)) DriveAnswer {
    uint8_t succeeded;
    uint8_t operation;
    uint64_t offset;
    uint64_t length;
    uint32_t written_crc; /* of a write's data, to detect divergence */
} DriveAnswer;

G_STATIC_ASSERT(DRIVE_READ == 0 && DRIVE_WRITE == 1 && DRIVE_ERASE == 2);

static DriveAnswer describe(const DriveRequest *request, bool succeeded)
{
    bool writes = request->operation == DRIVE_WRITE;

    return (DriveAnswer){succeeded, request->operation, request->offset, request->length,
                         writes ? crc32_of(request->write_data, request->length) : 0};
}

static size_t bytes_read(const DriveRequest *request, bool succeeded)
{
    return succeeded && request->operation == DRIVE_READ ? request->length : 0;
}

static bool record_request(void *machine, Drive *drive, const DriveRequest *request)
{
    bool succeeded = drive_serve(drive, request);
    DriveAnswer answer = describe(request, succeeded);

    replay_record_answer(machine, drive_name(drive), &answer, sizeof answer, request->read_data,
                         bytes_read(request, succeeded));
    return succeeded;
}

static bool replay_request(void *machine, Drive *drive, const DriveRequest *request)
{
    size_t length = 0;
    const uint8_t *data =
        replay_peek_answer(machine, drive_name(drive), sizeof(DriveAnswer), &length);

    if (!data) {
        return false;
    }
    DriveAnswer expected = describe(request, data[0]);
    size_t count = bytes_read(request, expected.succeeded);

    if (memcmp(data, &expected, sizeof expected) != 0 || length != sizeof expected + count) {
        replay_reject_answer(machine);
        return false;
    }
    if (count > 0) {
        memcpy(request->read_data, data + sizeof expected, count);
    }
    replay_take_answer(machine);
    return expected.succeeded;
}

void drives_intercept(Machine *machine)
{
    DriveTap *tap =
        machine->config->replay_mode == REPLAY_PLAYING ? replay_request : record_request;

    for (size_t i = 0; i < board_type_of(machine->board)->drive_count; i++) {
        drive_set_tap(board_drive(machine->board, i), tap, machine);
    }
}
