/* The storage feature's monitor and QMP commands, which list the drives and change the SD card. */
#include "storage.h"

#include <string.h>

#include "util/error.h"

static const char *file_name(const Image *image)
{
    return image_options(image)->path ? image_options(image)->path : "[in memory]";
}

static bool is_removable(const DriveSlot *slot)
{
    return slot->hardware->kind->is_removable;
}

/* The removable drive called `id`, provided that the user may change its card now. */
static DriveSlot *find_card_slot(StorageFeature *self, const char *id, GError **error)
{
    const DriveSlot *suggestion = NULL;
    bool is_fixed_drive = false;

    if (!machine_takes_input(self->feature.machine, error)) {
        return NULL;
    }
    if (!id) {
        fail(error, "Need exactly one of 'device' and 'id'");
        return NULL;
    }
    for (size_t i = 0; i < self->slot_count; i++) {
        DriveSlot *slot = &self->slots[i];

        if (!is_removable(slot)) {
            is_fixed_drive |= strcmp(id, slot->id) == 0;
        } else if (strcmp(id, slot->id) == 0) {
            return slot;
        } else if (!suggestion) {
            suggestion = slot;
        }
    }
    const char *problem = is_fixed_drive ? "is not removable" : "not found";

    if (suggestion) {
        fail(error, "Device '%s' %s; the %s is '%s'", id, problem,
             suggestion->hardware->kind->description, suggestion->id);
    } else {
        fail(error, "Device '%s' %s; the board has no card slot", id, problem);
    }
    return NULL;
}

static bool eject(StorageFeature *self, const char *id, GError **error)
{
    const DriveSlot *slot = find_card_slot(self, id, error);

    if (slot) {
        drive_change(slot->drive, NULL);
    }
    return slot != NULL;
}

static bool apply_mode(ImageOptions *options, const char *mode, GError **error)
{
    if (!mode || strcmp(mode, "retain") == 0) {
        return true;
    }
    options->read_only = strcmp(mode, "read-only") == 0;
    return options->read_only || strcmp(mode, "read-write") == 0 ||
           fail(error, "the mode must be retain, read-only or read-write, not '%s'", mode);
}

/* Replaces the card. The old one stays in if the new image is refused. */
static bool change(StorageFeature *self, const char *id, const char *path, const char *format,
                   const char *mode, GError **error)
{
    DriveSlot *slot = find_card_slot(self, id, error);

    if (!slot || !storage_check_format(format, error)) {
        return false;
    }
    ImageOptions options = slot->options;

    options.path = path;
    Image *image = apply_mode(&options, mode, error)
                       ? storage_open_image(slot->hardware, &options, false, error)
                       : NULL;

    if (image) {
        slot->options = *image_options(image);
        drive_change(slot->drive, image);
    }
    return image != NULL;
}

/* Skips QEMU's flag -f (force). It makes no difference, because no guest can lock a card in. */
static char **after_force_flag(const MonitorCall *call)
{
    return call->words + (strcmp(call->words[0], "-f") == 0);
}

static bool monitor_eject(const MonitorCall *call, GError **error)
{
    char **words = after_force_flag(call);

    if (g_strv_length(words) != 1) {
        return fail(error, "usage: eject [-f] DEVICE");
    }
    return eject(call->feature, words[0], error);
}

static bool monitor_change(const MonitorCall *call, GError **error)
{
    char **words = after_force_flag(call);
    guint count = g_strv_length(words);

    if (count < 2 || count > 4) {
        return fail(error, "usage: change [-f] DEVICE FILE [FORMAT] [MODE]");
    }
    return change(call->feature, words[0], words[1], words[2], count > 3 ? words[3] : NULL, error);
}

static bool monitor_info_block(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    const StorageFeature *self = call->feature;

    for (size_t i = 0; i < self->slot_count; i++) {
        const DriveSlot *slot = &self->slots[i];
        const Image *image = drive_image(slot->drive);

        if (image) {
            g_string_append_printf(call->output, "%s: %s (raw%s%s)\n", slot->id, file_name(image),
                                   image_options(image)->read_only ? ", read-only" : "",
                                   image_options(image)->snapshot ? ", snapshot" : "");
        } else {
            g_string_append_printf(call->output, "%s: [not inserted]\n", slot->id);
        }
    }
    return true;
}

const MonitorCommand storage_monitor_commands[] = {
    {"change", "[-f] DEVICE FILE [FORMAT] [MODE]",
     "insert an SD card; MODE is retain, read-only or read-write", monitor_change},
    {"eject", "[-f] DEVICE", "remove the SD card", monitor_eject},
    {"info block", NULL, "the drives and their images", monitor_info_block},
    {0},
};

/* QMP names a drive by "device" or by "id". NULL unless exactly one of them is given. */
static const char *named_device(const QmpCall *call)
{
    const char *device = qmp_string_argument(call, "device");
    const char *id = qmp_string_argument(call, "id");

    return device && id ? NULL : device ? device : id;
}

static bool qmp_eject(QmpCall *call, GError **error)
{
    return eject(call->feature, named_device(call), error);
}

static bool qmp_change(QmpCall *call, GError **error)
{
    return change(call->feature, named_device(call), qmp_string_argument(call, "filename"),
                  qmp_string_argument(call, "format"), qmp_string_argument(call, "read-only-mode"),
                  error);
}

static json_object *describe_image(const Image *image)
{
    g_autofree char *name = g_utf8_make_valid(file_name(image), -1);
    json_object *inserted = json_object_new_object();

    json_object_object_add(inserted, "file", json_object_new_string(name));
    json_object_object_add(inserted, "drv", json_object_new_string("raw"));
    json_object_object_add(inserted, "ro",
                           json_object_new_boolean(image_options(image)->read_only));
    return inserted;
}

static bool qmp_query_block(QmpCall *call, GError **error G_GNUC_UNUSED)
{
    const StorageFeature *self = call->feature;

    call->result = json_object_new_array();
    for (size_t i = 0; i < self->slot_count; i++) {
        const Image *image = drive_image(self->slots[i].drive);
        json_object *drive = json_object_new_object();

        json_object_object_add(drive, "device", json_object_new_string(self->slots[i].id));
        json_object_object_add(drive, "type", json_object_new_string("unknown"));
        json_object_object_add(drive, "removable",
                               json_object_new_boolean(is_removable(&self->slots[i])));
        json_object_object_add(drive, "locked", json_object_new_boolean(false));
        if (image) {
            json_object_object_add(drive, "inserted", describe_image(image));
        }
        json_object_array_add(call->result, drive);
    }
    return true;
}

const QmpCommand storage_qmp_commands[] = {
    {"blockdev-change-medium",
     qmp_change,
     {{"device", json_type_string, QMP_OPTIONAL},
      {"id", json_type_string, QMP_OPTIONAL},
      {"filename", json_type_string, QMP_REQUIRED},
      {"format", json_type_string, QMP_OPTIONAL},
      {"force", json_type_boolean, QMP_OPTIONAL},
      {"read-only-mode", json_type_string, QMP_OPTIONAL}}},
    {"eject",
     qmp_eject,
     {{"device", json_type_string, QMP_OPTIONAL},
      {"id", json_type_string, QMP_OPTIONAL},
      {"force", json_type_boolean, QMP_OPTIONAL}}},
    {"query-block", qmp_query_block, {{0}}},
    {0},
};
