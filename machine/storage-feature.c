/* The storage feature: matches each -sd, -mtdblock and -drive with one of the board's drives, and
 * opens its image. The options are in storage-options.c, the commands in storage-commands.c. */
#include "storage.h"

#include <string.h>

#include "util/error.h"

/* ---- Matching the options with the board's drives ---- */

static bool refuse_interface(const BoardType *board, GError **error)
{
    g_autoptr(GString) choices = g_string_new(NULL);

    for (size_t i = 0; i < board->drive_count; i++) {
        const BoardDriveKind *kind = board->drives[i].kind;

        if (board_type_find_drive(board, kind) == &board->drives[i]) {
            g_string_append_printf(choices, "%sif=%s for %s", choices->len > 0 ? " or " : "",
                                   kind->interface, kind->medium);
        }
    }
    return choices->len > 0 ? fail(error, "write %s; the board has no other drive", choices->str)
                            : fail(error, "the board has no drive; leave this option out");
}

static bool is_zero_or_absent(const char *number)
{
    return !number || strcmp(number, "0") == 0;
}

/* `candidates` are the slots of the kind that the option asks for. Returns the one that index=
 * names, or else the first that is still free. */
static DriveSlot *choose_slot(const DriveOption *option, const GPtrArray *candidates,
                              GError **error)
{
    const char *description = ((DriveSlot *)candidates->pdata[0])->hardware->kind->description;
    guint64 last = candidates->len - 1;
    guint64 index = 0;

    if (!is_zero_or_absent(option->bus) || !is_zero_or_absent(option->unit) ||
        (option->index && !g_ascii_string_to_unsigned(option->index, 10, 0, last, &index, NULL))) {
        if (last == 0) {
            fail(error, "the board has one drive of each kind, so index, bus and unit must be 0");
        } else {
            fail(error, "index must be from 0 to %u, and bus and unit must be 0", (uint32_t)last);
        }
        return NULL;
    }
    while (!option->index && index < last && ((DriveSlot *)candidates->pdata[index])->is_assigned) {
        index++;
    }
    DriveSlot *slot = candidates->pdata[index];

    if (slot->is_assigned) {
        fail(error, "%s %s, and an earlier option has filled it",
             last == 0 ? "the board has only one" : "this names a", description);
        return NULL;
    }
    return slot;
}

static bool assign_option(const DriveOption *option, const BoardType *board, DriveSlot *slots,
                          GError **error)
{
    g_autoptr(GPtrArray) candidates = g_ptr_array_new();

    for (size_t i = 0; i < board->drive_count; i++) {
        if (strcmp(board->drives[i].kind->interface, option->interface) == 0) {
            g_ptr_array_add(candidates, &slots[i]);
        }
    }
    if (candidates->len == 0) {
        return refuse_interface(board, error);
    }
    DriveSlot *slot = choose_slot(option, candidates, error);

    if (slot) {
        const BoardDrive *hardware = slot->hardware;

        *slot = option->settings;
        slot->hardware = hardware;
        slot->is_assigned = true;
    }
    return slot != NULL;
}

/* Fills in `slots`, a zeroed array with an element for each of the board's drives. */
static bool assign_options(const StorageFeature *self, const BoardType *board, DriveSlot *slots,
                           GError **error)
{
    for (size_t i = 0; i < board->drive_count; i++) {
        slots[i].hardware = &board->drives[i];
    }
    for (const GSList *next = self->drive_options; next; next = next->next) {
        const DriveOption *option = next->data;

        if (!assign_option(option, board, slots, error)) {
            g_prefix_error(error, "%s %s: ", option->name, option->argument);
            return false;
        }
    }
    return true;
}

static void configure(const Feature *feature, MachineConfig *config)
{
    for (const GSList *next = ((const StorageFeature *)feature)->drive_options; next;
         next = next->next) {
        const DriveOption *option = next->data;

        config->boots_from_storage |= option->settings.options.path &&
                                      strcmp(option->interface, drive_kind_nand.interface) == 0;
    }
}

/* A dry run of the matching, so that a wrong option is refused before anything is opened. */
static bool validate(const Feature *feature, const MachineConfig *config, GError **error)
{
    g_autofree DriveSlot *trial = g_new0(DriveSlot, config->board->drive_count);

    return assign_options((const StorageFeature *)feature, config->board, trial, error);
}

Image *storage_open_image(const BoardDrive *hardware, const ImageOptions *options, bool must_boot,
                          GError **error)
{
    g_autoptr(Image) image = image_open(options, error);

    if (image && options->path && !hardware->kind->check_image(hardware, image, must_boot, error)) {
        return NULL;
    }
    return g_steal_pointer(&image);
}

/* Without an image file, a card slot stays empty, while a flash chip is blank. */
static bool insert_image(const DriveSlot *slot, const Machine *machine, GError **error)
{
    bool must_boot =
        !machine->options->boot.kernel_path && !machine_config_guest_file(machine->config);

    if (!slot->options.path && slot->hardware->kind->is_removable) {
        return true;
    }
    Image *image = storage_open_image(slot->hardware, &slot->options, must_boot, error);

    drive_change(slot->drive, image);
    return image != NULL;
}

static void create_drives(StorageFeature *self)
{
    self->drives = g_new0(Drive *, self->slot_count);
    for (size_t i = 0; i < self->slot_count; i++) {
        DriveSlot *slot = &self->slots[i];

        slot->id = slot->id ? slot->id : slot->hardware->default_id;
        slot->options.snapshot |= self->snapshot && !slot->has_own_snapshot_mode;
        slot->options.blank = slot->hardware->kind->blank;
        slot->drive = drive_new(self->feature.machine->gate);
        drive_set_name(slot->drive, slot->hardware->name);
        self->drives[i] = slot->drive;
    }
}

static bool open_drives(Feature *feature, GError **error)
{
    StorageFeature *self = (StorageFeature *)feature;
    Machine *machine = feature->machine;

    self->slot_count = machine->config->board->drive_count;
    self->slots = g_new0(DriveSlot, self->slot_count);
    if (!assign_options(self, machine->config->board, self->slots, error)) {
        return false;
    }
    create_drives(self);
    machine->board_config.drives = self->drives;
    if (machine->config->replay_mode == REPLAY_PLAYING) {
        return true; /* the recording has all the data that the guest will read */
    }
    for (size_t i = 0; i < self->slot_count; i++) {
        if (!insert_image(&self->slots[i], machine, error)) {
            return false;
        }
    }
    return true;
}

static void close_storage(Feature *feature)
{
    StorageFeature *self = (StorageFeature *)feature;

    for (size_t i = 0; i < self->slot_count; i++) {
        g_clear_pointer(&self->slots[i].drive, drive_free);
    }
    g_free(self->slots);
    g_free(self->drives);
    g_slist_free_full(self->drive_options, g_free);
}

const FeatureType storage_feature = {
    .instance_size = sizeof(StorageFeature),
    .options = storage_options,
    .monitor_commands = storage_monitor_commands,
    .qmp_commands = storage_qmp_commands,
    .configure = configure,
    .validate = validate,
    .phases = {[PHASE_OPEN] = open_drives},
    .close = close_storage,
};
