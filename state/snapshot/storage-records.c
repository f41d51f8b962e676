/* A snapshot carries all that the card and NAND hold, and no path. A loaded guest runs on that
 * copy, unless the user has named an image to write to, which must then hold the same bytes. */
#include "storage-records.h"

#include <errno.h>
#include <string.h>

#include "hw/nand/layout.h"
#include "hw/sd/registers.h"
#include "packed-image.h"
#include "state-records.h"
#include "util/error.h"

typedef struct DriveKind {
    const char *name;
    uint8_t blank;
    bool is_card;
} DriveKind;

static const DriveKind kinds[SAVED_DRIVE_COUNT] = {{"sd", 0, true}, {"nand", NAND_ERASED, false}};

static Drive *drive_of(const StorageBackends *drives, const DriveKind *kind)
{
    return kind->is_card ? drives->sd : drives->nand;
}

/* The guest can write beyond the end of the file. */
static uint64_t capacity_of(const DriveKind *kind, uint64_t file_size)
{
    return kind->is_card ? sd_capacity_for(file_size) : NAND_FILE_SIZE;
}

static const char *name_of(const Image *image)
{
    return image_options(image)->path ? image_options(image)->path : "NAND";
}

static uint64_t next_block(const Image *image, uint64_t offset)
{
    uint64_t next = image_next_data(image, offset);

    return next - next % PACKED_BLOCK_SIZE;
}

static bool read_block(Image *image, uint64_t start, uint64_t size, uint8_t *data, GError **error)
{
    return image_read(image, start, data, MIN(PACKED_BLOCK_SIZE, size - start)) ||
           fail(error, "cannot read %s: %s%s", name_of(image), g_strerror(errno),
                image_advice(errno));
}

/* ---- Saving ---- */

static void write_drive(SnapshotWriter *writer, const Drive *drive, const DriveKind *kind)
{
    Image *image = drive_image(drive);
    uint64_t size = capacity_of(kind, drive_medium(drive).size);
    Packer *packer = packer_begin(writer, kind->name, size, kind->blank);
    g_autofree uint8_t *block = g_malloc(PACKED_BLOCK_SIZE);

    for (uint64_t at = next_block(image, 0);
         at < size && !writer->error && read_block(image, at, size, block, &writer->error);
         at = next_block(image, at + PACKED_BLOCK_SIZE)) {
        packer_add_block(packer, at, block);
    }
    packer_end(packer);
}

void storage_records_write(SnapshotWriter *writer, const StorageBackends *drives)
{
    uint64_t group = snapshot_writer_begin(writer, "storage", RECORD_GROUP);

    for (const DriveKind *kind = kinds; kind < kinds + SAVED_DRIVE_COUNT; kind++) {
        if (drive_medium(drive_of(drives, kind)).present) {
            write_drive(writer, drive_of(drives, kind), kind);
        }
    }
    snapshot_writer_end(writer, group);
}

/* ---- Loading ---- */

static bool fail_as_changed(const Image *image, GError **error)
{
    return fail(error,
                "%s does not hold what it did when the snapshot was made; add -snapshot to leave "
                "it alone and run on the snapshot's own copy",
                name_of(image));
}

static bool compare(Image *image, Image *copy, uint64_t size, GError **error)
{
    g_autofree uint8_t *present = g_malloc(PACKED_BLOCK_SIZE);
    g_autofree uint8_t *saved = g_malloc(PACKED_BLOCK_SIZE);

    for (uint64_t at = 0; (at = MIN(next_block(image, at), next_block(copy, at))) < size;
         at += PACKED_BLOCK_SIZE) {
        if (!read_block(image, at, size, present, error) ||
            !read_block(copy, at, size, saved, error)) {
            return false;
        }
        if (memcmp(present, saved, MIN(PACKED_BLOCK_SIZE, size - at)) != 0) {
            return fail_as_changed(image, error);
        }
    }
    return true;
}

static bool is_written_in_place(const Image *image)
{
    const ImageOptions *options = image ? image_options(image) : NULL;

    return options && options->path && !options->snapshot && !options->read_only;
}

/* A card can be too large for memory, so its changes go where those of -snapshot do. */
static Image *open_copy(const StorageOrigin *origin, const DriveKind *kind, Record saved,
                        Medium medium, GError **error)
{
    ImageOptions options = {.path = kind->is_card ? origin->path : NULL,
                            .read_only = medium.read_only,
                            .snapshot = true,
                            .blank = kind->blank};
    Packed packed;

    if (!packed_open(&packed, origin->file, saved, error)) {
        return NULL;
    }
    if (packed.size != capacity_of(kind, medium.size) || packed.blank != kind->blank) {
        record_fail_invalid(saved, "size", error);
        return NULL;
    }
    return packed_image_open(&options, &packed, error);
}

static bool prepare_drive(DriveChange *change, const StorageOrigin *origin, const DriveKind *kind,
                          GError **error)
{
    Record root = snapshot_file_root(origin->file);
    Record saved = record_find(record_find(root, "storage"), kind->name);
    Medium medium = state_records_medium(root, kind->is_card);
    Image *image = drive_image(change->drive);

    if (medium.present != (saved.name != NULL) || (!medium.present && !kind->is_card)) {
        return record_fail_invalid(root, "storage", error);
    }
    if (!medium.present) {
        change->keeps_image = image && !image_is_copy(image) &&
                              !(origin->leaves_images && is_written_in_place(image));
        return true;
    }
    change->copy = open_copy(origin, kind, saved, medium, error);
    change->keeps_image = is_written_in_place(image) && !origin->leaves_images;
    if (!change->copy || !change->keeps_image) {
        return change->copy;
    }
    uint64_t size = capacity_of(kind, medium.size);

    return size == capacity_of(kind, image_identity(image).size)
               ? compare(image, change->copy, size, error)
               : fail_as_changed(image, error);
}

bool storage_change_prepare(StorageChange *change, const StorageOrigin *origin,
                            const StorageBackends *drives, GError **error)
{
    static const char *const names[] = {"sd", "nand", NULL};

    for (size_t i = 0; i < SAVED_DRIVE_COUNT; i++) {
        change->drives[i].drive = drive_of(drives, &kinds[i]);
        if (!prepare_drive(&change->drives[i], origin, &kinds[i], error)) {
            return false;
        }
    }
    return record_check_names(record_find(snapshot_file_root(origin->file), "storage"), names,
                              error);
}

void storage_change_apply(StorageChange *change)
{
    for (DriveChange *next = change->drives; next < change->drives + SAVED_DRIVE_COUNT; next++) {
        if (!next->keeps_image) {
            drive_change(next->drive, g_steal_pointer(&next->copy));
        }
    }
}

void storage_change_announce(const StorageChange *change)
{
    for (size_t i = 0; i < SAVED_DRIVE_COUNT; i++) {
        const Drive *drive = change->drives[i].drive;

        if (drive_image(drive) && !drive_medium(drive).present) {
            drive_announce_medium(drive);
        }
    }
}

void storage_change_clear(StorageChange *change)
{
    for (size_t i = 0; i < SAVED_DRIVE_COUNT; i++) {
        g_clear_pointer(&change->drives[i].copy, image_close);
    }
}
