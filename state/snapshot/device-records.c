/* Saving and restoring every device through its state table. */
#include "device-records.h"

#include <inttypes.h>

#include "state/snapshot/fields.h"
#include "util/error.h"

bool device_records_can_be_written(const Board *board, GError **error)
{
    const Device *device = NULL;

    for (size_t i = 0; (device = board_device(board, i)); i++) {
        if (device->type->why_unsavable) {
            return fail(error, "the device '%s' cannot be saved: %s", device->name,
                        device->type->why_unsavable);
        }
    }
    return true;
}

static void write_device(GString *output, const Device *device)
{
    size_t group = record_begin(output, device->name, RECORD_GROUP);

    record_write_text(output, "type", device->type->name);
    record_write_number(output, "base", device->base);
    fields_write(output, "fields", device->type->state, device);
    record_end(output, group);
}

void device_records_write(GString *output, Board *board)
{
    size_t group = record_begin(output, "devices", RECORD_GROUP);

    /* A device may update itself to the current time in before_save, and so raise another device's
     * input. All devices must therefore have done that before the first one is written. */
    for (size_t i = 0; board_device(board, i); i++) {
        device_before_save(board_device(board, i));
    }
    for (size_t i = 0; board_device(board, i); i++) {
        write_device(output, board_device(board, i));
    }
    record_end(output, group);
}

static bool check_identity(Record saved, const Device *device, GError **error)
{
    Record type = record_find(saved, "type");
    uint64_t base = record_find_number(saved, "base");

    if (device && record_is_text(type, device->type->name) && base == device->base) {
        return true;
    }
    g_autofree char *type_name = record_printable_text(type);

    g_autofree char *present =
        device ? g_strdup_printf("has it as (%s) at 0x%08x", device->type->name, device->base)
               : g_strdup("lacks it");

    return fail(error,
                "it needs the device '%s' (%s) at 0x%08" PRIx64 ", and this board %s; give the "
                "-device that it was saved with, or upgrade emu-arm",
                saved.name, type_name, base, present);
}

static bool check_device(Record saved, const Device *device, GError **error)
{
    static const char *const names[] = {"type", "base", "fields", NULL};
    Record fields = record_find(saved, "fields");

    fields.name = saved.name; /* so that an error names the device */
    return check_identity(saved, device, error) && record_check_names(saved, names, error) &&
           fields_check(fields, device->type->state, error);
}

bool device_records_check(Record root, const Board *board, GError **error)
{
    Record devices = record_find(root, "devices");

    for (Record saved = {0}; record_next(devices, &saved);) {
        if (!check_device(saved, board_find_device(board, saved.name), error)) {
            return false;
        }
    }
    return true;
}

/* If the file is older than a device or one of its fields, the missing state gets its reset
 * value. */
static void reset_if_incomplete(Record saved, Device *device)
{
    if (!saved.name || !fields_are_complete(record_find(saved, "fields"), device->type->state)) {
        device_reset(device);
    }
}

void device_records_read(Record root, Board *board)
{
    Record devices = record_find(root, "devices");
    Device *device = NULL;

    for (size_t i = 0; (device = board_device(board, i)); i++) {
        reset_if_incomplete(record_find(devices, device->name), device);
    }
    for (size_t i = 0; (device = board_device(board, i)); i++) {
        Record saved = record_find(devices, device->name);

        fields_read(record_find(saved, "fields"), device->type->state, device);
    }
    for (size_t i = 0; (device = board_device(board, i)); i++) {
        device_after_load(device);
    }
}
