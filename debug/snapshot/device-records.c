/* Saving and restoring every device through its state table. */
#include "device-records.h"

#include <inttypes.h>

#include "fields.h"
#include "host/error.h"

static bool write_opaque(GString *output, Device *device, GError **error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();

    if (!device->type->save_opaque(device, bytes, error)) {
        g_prefix_error(error, "the device '%s' cannot be saved: ", device->name);
        return false;
    }
    record_write_bytes(output, "opaque", bytes->data, bytes->len);
    return true;
}

static bool write_device(GString *output, Device *device, GError **error)
{
    size_t group = record_begin(output, device->name, RECORD_GROUP);

    record_write_text(output, "type", device->type->name);
    record_write_number(output, "base", device->base);
    fields_write(output, "fields", device->type->state, device);
    bool is_whole = !device->type->save_opaque || write_opaque(output, device, error);

    record_end(output, group);
    return is_whole;
}

bool device_records_write(GString *output, Board *board, GError **error)
{
    size_t group = record_begin(output, "devices", RECORD_GROUP);
    bool is_whole = true;

    /* One that catches up with the clock may signal another, so none is written before that. */
    for (size_t i = 0; board_device(board, i); i++) {
        device_before_save(board_device(board, i));
    }
    for (size_t i = 0; board_device(board, i); i++) {
        is_whole &= write_device(output, board_device(board, i), is_whole ? error : NULL);
    }
    record_end(output, group);
    return is_whole;
}

static bool check_identity(Record saved, const Device *device, GError **error)
{
    Record type = record_find(saved, "type");
    uint64_t base = record_find_number(saved, "base");

    if (device && record_is_text(type, device->type->name) && base == device->base) {
        return true;
    }
    g_autofree char *type_name = record_printable_text(type);

    return fail(error,
                "it needs the device '%s' (%s) at 0x%08" PRIx64 ", which this board lacks; add the "
                "-device that it was saved with, or upgrade emu-arm",
                saved.name, type_name, base);
}

static bool check_opaque(Record saved, const Device *device, GError **error)
{
    Record opaque = record_find(saved, "opaque");

    if (!device->type->load_opaque) {
        return !opaque.name || record_fail_unknown(saved, opaque, error);
    }
    if (opaque.width != 1) {
        return record_fail_invalid(saved, "opaque", error);
    }
    if (device->type->check_opaque &&
        !device->type->check_opaque(device, opaque.data, opaque.size, error)) {
        g_prefix_error(error, "the device '%s' refuses its state: ", device->name);
        return false;
    }
    return true;
}

static bool check_device(Record saved, const Device *device, GError **error)
{
    static const char *const names[] = {"type", "base", "fields", "opaque", NULL};
    Record fields = record_find(saved, "fields");

    fields.name = saved.name; /* for messages */
    return check_identity(saved, device, error) && record_check_names(saved, names, error) &&
           fields_check(fields, device->type->state, error) && check_opaque(saved, device, error);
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

/* A device or field that is newer than the file starts from its reset. */
static void reset_if_incomplete(Record saved, Device *device)
{
    if (!saved.name || !fields_are_complete(record_find(saved, "fields"), device->type->state)) {
        device_reset(device);
    }
}

static void read_device(Record saved, Device *device)
{
    Record opaque = record_find(saved, "opaque");

    fields_read(record_find(saved, "fields"), device->type->state, device);
    if (opaque.name && device->type->load_opaque) {
        device->type->load_opaque(device, opaque.data, opaque.size);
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
        read_device(record_find(devices, device->name), device);
    }
    for (size_t i = 0; (device = board_device(board, i)); i++) {
        device_after_load(device);
    }
}
