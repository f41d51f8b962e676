/* A snapshot stores the full contents of each drive, and never an image's path. A loaded guest runs
 * on that copy. The exception is a drive for which the user has named a writable image: the guest
 * keeps that image, which must then hold the same bytes as the copy. */
#include "storage-records.h"

#include <errno.h>
#include <string.h>

#include "media-records.h"
#include "packed-image.h"
#include "util/error.h"

/* For messages. Only a flash chip's image can be without a file. */
static const char *name_of(const Image *image)
{
    return image_options(image)->path ? image_options(image)->path : "NAND";
}

/* The start of the next block that may hold data. The holes of a sparse image are skipped. */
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

static void write_drive(SnapshotWriter *writer, const Drive *drive, const BoardDrive *description)
{
    Image *image = drive_image(drive);
    uint64_t size = description->kind->capacity(drive_medium(drive).size);
    Packer *packer = packer_begin(writer, description->name, size, description->kind->blank);
    g_autofree uint8_t *block = g_malloc(PACKED_BLOCK_SIZE);

    for (uint64_t at = next_block(image, 0);
         at < size && !writer->error && read_block(image, at, size, block, &writer->error);
         at = next_block(image, at + PACKED_BLOCK_SIZE)) {
        packer_add_block(packer, at, block);
    }
    packer_end(packer);
}

void storage_records_write(SnapshotWriter *writer, const Board *board)
{
    const BoardType *type = board_type_of(board);
    uint64_t group = snapshot_writer_begin(writer, "storage", RECORD_GROUP);

    for (size_t i = 0; i < type->drive_count; i++) {
        if (drive_medium(board_drive(board, i)).present) {
            write_drive(writer, board_drive(board, i), &type->drives[i]);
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

/* Do the guest's writes go to the user's own file? */
static bool is_written_in_place(const Image *image)
{
    const ImageOptions *options = image ? image_options(image) : NULL;

    return options && options->path && !options->snapshot && !options->read_only;
}

/* A card can be too large for memory, so its copy is given a path: the guest's writes then go to a
 * temporary file, as with -snapshot. Writes to a flash chip's copy stay in memory. */
static Image *open_copy(const StorageOrigin *origin, const BoardDriveKind *kind, Record saved,
                        Medium medium, GError **error)
{
    ImageOptions options = {.path = kind->is_removable ? origin->path : NULL,
                            .read_only = medium.read_only,
                            .snapshot = true,
                            .blank = kind->blank};
    Packed packed;

    if (!packed_open(&packed, origin->file, saved, error)) {
        return NULL;
    }
    if (packed.size != kind->capacity(medium.size) || packed.blank != kind->blank) {
        record_fail_invalid(saved, "size", error);
        return NULL;
    }
    return packed_image_open(&options, &packed, error);
}

static bool prepare_drive(DriveChange *change, const StorageOrigin *origin, const Board *board,
                          size_t index, GError **error)
{
    const BoardDrive *description = &board_type_of(board)->drives[index];
    const BoardDriveKind *kind = description->kind;
    Record root = snapshot_file_root(origin->file);
    Record saved = record_find(record_find(root, "storage"), description->name);
    Medium medium = media_records_medium(root, board, index);
    Image *image = drive_image(change->drive);

    if (medium.present != (saved.name != NULL) || (!medium.present && !kind->is_removable)) {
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
    uint64_t size = kind->capacity(medium.size);

    return size == kind->capacity(image_original_size(image))
               ? compare(image, change->copy, size, error)
               : fail_as_changed(image, error);
}

bool storage_change_prepare(StorageChange *change, const StorageOrigin *origin, const Board *board,
                            GError **error)
{
    const BoardType *type = board_type_of(board);
    g_autofree const char **names = g_new0(const char *, type->drive_count + 1);

    *change = (StorageChange){g_new0(DriveChange, type->drive_count), type->drive_count};
    for (size_t i = 0; i < change->count; i++) {
        names[i] = type->drives[i].name;
        change->drives[i].drive = board_drive(board, i);
        if (!prepare_drive(&change->drives[i], origin, board, i, error)) {
            return false;
        }
    }
    return record_check_names(record_find(snapshot_file_root(origin->file), "storage"), names,
                              error);
}

void storage_change_apply(StorageChange *change)
{
    for (size_t i = 0; i < change->count; i++) {
        if (!change->drives[i].keeps_image) {
            drive_change(change->drives[i].drive, g_steal_pointer(&change->drives[i].copy));
        }
    }
}

void storage_change_announce(const StorageChange *change)
{
    for (size_t i = 0; i < change->count; i++) {
        const Drive *drive = change->drives[i].drive;

        if (drive_image(drive) && !drive_medium(drive).present) {
            drive_announce_medium(drive);
        }
    }
}

void storage_change_clear(StorageChange *change)
{
    for (size_t i = 0; i < change->count; i++) {
        g_clear_pointer(&change->drives[i].copy, image_close);
    }
    g_free(change->drives);
    *change = (StorageChange){0};
}
