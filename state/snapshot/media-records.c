/* Each drive has three fields, named after it: for example sd_present, sd_read_only and sd_size. */
#include "media-records.h"

#include "state/snapshot/fields.h"

static const StateField medium_fields[] = {
    STATE_BOOL("present", Medium, present),
    STATE_BOOL("read_only", Medium, read_only),
    STATE_NUMBER("size", Medium, size),
};

/* GLib owns an interned string, so the caller does not free it. */
static const char *field_name(const BoardDrive *drive, const char *suffix)
{
    g_autofree char *name = g_strconcat(drive->name, "_", suffix, NULL);

    return g_intern_string(name);
}

/* The state table for an array with one Medium for each drive. Free it with g_free(). */
static StateField *make_table(const BoardType *type)
{
    /* The extra element stays zero, and so ends the table. */
    StateField *table = g_new0(StateField, type->drive_count * G_N_ELEMENTS(medium_fields) + 1);
    StateField *field = table;

    for (size_t drive = 0; drive < type->drive_count; drive++) {
        for (size_t i = 0; i < G_N_ELEMENTS(medium_fields); i++, field++) {
            *field = medium_fields[i];
            field->name = field_name(&type->drives[drive], field->name);
            field->position += (uint32_t)(drive * sizeof(Medium));
        }
    }
    return table;
}

void media_records_write(GString *output, const Board *board)
{
    const BoardType *type = board_type_of(board);
    g_autofree StateField *table = make_table(type);
    g_autofree Medium *media = g_new(Medium, type->drive_count);

    for (size_t i = 0; i < type->drive_count; i++) {
        media[i] = drive_medium(board_drive(board, i));
    }
    fields_write(output, "media", table, media);
}

Medium media_records_medium(Record root, const Board *board, size_t index)
{
    const BoardType *type = board_type_of(board);
    g_autofree StateField *table = make_table(type);
    g_autofree Medium *media = g_new0(Medium, type->drive_count);

    fields_read(record_find(root, "media"), table, media);
    return media[index];
}

/* A card's capacity follows from its image's size. A flash chip's is fixed, whatever the image. */
static bool has_valid_size(Medium medium, const BoardDriveKind *kind)
{
    return !kind->is_removable ||
           (medium.size <= kind->max_image_size && (medium.size > 0 || !medium.present));
}

bool media_records_check(Record root, const Board *board, GError **error)
{
    const BoardType *type = board_type_of(board);
    g_autofree StateField *table = make_table(type);
    Record group = record_find(root, "media");

    for (size_t i = 0; i < type->drive_count; i++) {
        if (!has_valid_size(media_records_medium(root, board, i), type->drives[i].kind)) {
            return record_fail_invalid(group, field_name(&type->drives[i], "size"), error);
        }
    }
    return fields_check(group, table, error);
}

void media_records_read(Record root, Board *board)
{
    for (size_t i = 0; i < board_type_of(board)->drive_count; i++) {
        drive_restore_medium(board_drive(board, i), media_records_medium(root, board, i));
    }
}
