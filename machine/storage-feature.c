/* -sd, -mtdblock and -drive: puts image files into the board's drives. The options are collected
 * first, and matched with the drives once the board is known. Also -nand-image. */
#include "storage.h"

#include <string.h>

#include "hw/nand/image.h"
#include "util/error.h"
#include "util/properties.h"

/* What one option asks for. */
typedef struct DriveOption {
    const char *option; /* this and `argument` are for error messages */
    const char *argument;
    const char *interface; /* the kind of drive, as in BoardDriveKind */
    const char *format;

    /* These select among the drives of that kind. Each may be NULL. */
    const char *index;
    const char *bus;
    const char *unit;

    Slot slot;
} DriveOption;

/* ---- The options ---- */

bool storage_check_format(const char *format, GError **error)
{
    return !format || strcmp(format, "raw") == 0 ||
           fail(error,
                "the format '%s' is not supported, only raw; convert the image with 'qemu-img "
                "convert -O raw'",
                format);
}

static bool parse_snapshot(void *target, const char *value, GError **error)
{
    Slot *slot = &((DriveOption *)target)->slot;

    slot->has_own_snapshot_mode = true;
    return parse_switch("snapshot", value, &slot->options.snapshot, error);
}

static bool parse_cache(void *target, const char *value, GError **error)
{
    static const struct {
        const char *name;
        ImageCache cache;
    } modes[] = {
        {"writeback", IMAGE_CACHE_WRITE_BACK},
        {"none", IMAGE_CACHE_WRITE_BACK},
        {"writethrough", IMAGE_CACHE_WRITE_THROUGH},
        {"directsync", IMAGE_CACHE_WRITE_THROUGH},
        {"unsafe", IMAGE_CACHE_UNSAFE},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(modes); i++) {
        if (strcmp(value, modes[i].name) == 0) {
            ((DriveOption *)target)->slot.options.cache = modes[i].cache;
            return true;
        }
    }
    return fail(error, "cache must be writeback, none, writethrough, directsync or unsafe");
}

static bool parse_media(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return strcmp(value, "disk") == 0 || fail(error, "media must be disk");
}

static const Property drive_properties[] = {
    {"file", .field = offsetof(DriveOption, slot.options.path)},
    {"if", .field = offsetof(DriveOption, interface)},
    {"format", .field = offsetof(DriveOption, format)},
    {"readonly", .field = offsetof(DriveOption, slot.options.read_only), .is_switch = true},
    {"read-only", .field = offsetof(DriveOption, slot.options.read_only), .is_switch = true},
    {"snapshot", .parse = parse_snapshot},
    {"cache", .parse = parse_cache},
    {"force-raw", .field = offsetof(DriveOption, slot.options.force_raw), .is_switch = true},
    {"id", .field = offsetof(DriveOption, slot.id)},
    {"index", .field = offsetof(DriveOption, index)},
    {"bus", .field = offsetof(DriveOption, bus)},
    {"unit", .field = offsetof(DriveOption, unit)},
    {"media", .parse = parse_media},
    {0},
};

static bool add_request(Storage *storage, DriveOption request)
{
    if (request.slot.options.path && !*request.slot.options.path) {
        request.slot.options.path = NULL;
    }
    storage->requests = g_slist_append(storage->requests, g_memdup2(&request, sizeof request));
    return true;
}

static bool parse_drive_option(void *feature, const char *value, GError **error)
{
    DriveOption request = {.option = "-drive", .argument = value, .interface = ""};

    return parse_properties(&request, drive_properties, value, error) &&
           storage_check_format(request.format, error) && add_request(feature, request);
}

static bool parse_sd_option(void *feature, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_request(
        feature, (DriveOption){"-sd", value, drive_kind_sd.interface, .slot.options.path = value});
}

static bool parse_mtdblock_option(void *feature, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_request(feature, (DriveOption){"-mtdblock", value, drive_kind_nand.interface,
                                              .slot.options.path = value});
}

/* Like -help, this acts at once, so only a -M that comes before it counts. */
static bool run_nand_image_option(void *target, const char *value, GError **error)
{
    Feature *feature = target;
    const BoardType *named = feature->options->named_board;
    const BoardType *board = named ? named : board_type_default();
    const BoardDrive *nand = board_type_find_drive(board, &drive_kind_nand);

    feature->has_answered = true;
    return nand ? nand_image_program(nand->partitions, value, error)
                : fail(error, "%s has no NAND; put -M and another board before this", board->name);
}

static void add_partitions_to_help(OptionSpec *copy, const BoardType *board)
{
    const BoardDrive *nand = board_type_find_drive(board, &drive_kind_nand);

    if (nand) {
        g_autoptr(GString) text = g_string_new("FILE[,");

        for (size_t i = 0; nand->partitions[i].name; i++) {
            g_string_append_printf(text, "%s%s", i > 0 ? "|" : "", nand->partitions[i].name);
        }
        copy->argument = g_intern_string(g_string_append(text, "=FILE]...[,bad=BLOCK]...")->str);
    }
}

static const OptionSpec storage_options[] = {
    {"-sd", NULL, "FILE", "the SD card's image", .parse = parse_sd_option},
    {"-mtdblock", NULL, "FILE", "the NAND image; without -kernel the board boots from it",
     .parse = parse_mtdblock_option},
    {"-drive", NULL, "if=sd|mtd[,file=FILE][,format=raw][,readonly=on][,snapshot=on][,...]",
     "the same two, with properties", .parse = parse_drive_option},
    {"-snapshot", NULL, NULL, "leave the images unchanged; the guest's writes last until exit",
     .field = offsetof(Storage, snapshot)},
    {"-nand-image", NULL, "FILE[,PARTITION=FILE]...[,bad=BLOCK]...",
     "create or update a NAND image, and exit", .parse = run_nand_image_option,
     .adapt_help = add_partitions_to_help},
    {0},
};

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

/* Picks one of `candidates`, the slots of the requested kind: that at index=, or else the first
 * that is still free. */
static Slot *choose_slot(const DriveOption *request, const GPtrArray *candidates, GError **error)
{
    const char *description = ((Slot *)candidates->pdata[0])->hardware->kind->description;
    guint64 last = candidates->len - 1;
    guint64 index = 0;

    if (!is_zero_or_absent(request->bus) || !is_zero_or_absent(request->unit) ||
        (request->index &&
         !g_ascii_string_to_unsigned(request->index, 10, 0, last, &index, NULL))) {
        if (last == 0) {
            fail(error, "the board has one drive of each kind, so index, bus and unit must be 0");
        } else {
            fail(error, "index must be from 0 to %u, and bus and unit must be 0", (uint32_t)last);
        }
        return NULL;
    }
    while (!request->index && index < last && ((Slot *)candidates->pdata[index])->is_assigned) {
        index++;
    }
    Slot *slot = candidates->pdata[index];

    if (slot->is_assigned) {
        fail(error, "%s %s, and an earlier option has filled it",
             last == 0 ? "the board has only one" : "this names a", description);
        return NULL;
    }
    return slot;
}

static bool assign_request(const DriveOption *request, const BoardType *board, Slot *slots,
                           GError **error)
{
    g_autoptr(GPtrArray) candidates = g_ptr_array_new();

    for (size_t i = 0; i < board->drive_count; i++) {
        if (strcmp(board->drives[i].kind->interface, request->interface) == 0) {
            g_ptr_array_add(candidates, &slots[i]);
        }
    }
    if (candidates->len == 0) {
        return refuse_interface(board, error);
    }
    Slot *slot = choose_slot(request, candidates, error);

    if (slot) {
        const BoardDrive *hardware = slot->hardware;

        *slot = request->slot;
        slot->hardware = hardware;
        slot->is_assigned = true;
    }
    return slot != NULL;
}

/* Fills in `slots`, a zeroed array with an element for each of the board's drives. */
static bool assign_requests(const Storage *storage, const BoardType *board, Slot *slots,
                            GError **error)
{
    for (size_t i = 0; i < board->drive_count; i++) {
        slots[i].hardware = &board->drives[i];
    }
    for (const GSList *next = storage->requests; next; next = next->next) {
        const DriveOption *request = next->data;

        if (!assign_request(request, board, slots, error)) {
            g_prefix_error(error, "%s %s: ", request->option, request->argument);
            return false;
        }
    }
    return true;
}

/* ---- Hooks ---- */

static void configure(const Feature *feature, MachineConfig *config)
{
    for (const GSList *next = ((const Storage *)feature)->requests; next; next = next->next) {
        const DriveOption *request = next->data;

        config->boots_from_storage |= request->slot.options.path &&
                                      strcmp(request->interface, drive_kind_nand.interface) == 0;
    }
}

static bool validate(const Feature *feature, const MachineConfig *config, GError **error)
{
    g_autofree Slot *trial = g_new0(Slot, config->board->drive_count);

    return assign_requests((const Storage *)feature, config->board, trial, error);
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
static bool insert_image(const Slot *slot, const Machine *machine, GError **error)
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

static void create_drives(Storage *storage)
{
    storage->drives = g_new0(Drive *, storage->slot_count);
    for (size_t i = 0; i < storage->slot_count; i++) {
        Slot *slot = &storage->slots[i];

        slot->id = slot->id ? slot->id : slot->hardware->default_id;
        slot->options.snapshot |= storage->snapshot && !slot->has_own_snapshot_mode;
        slot->options.blank = slot->hardware->kind->blank;
        slot->drive = drive_new(storage->feature.machine->gate);
        drive_set_name(slot->drive, slot->hardware->name);
        storage->drives[i] = slot->drive;
    }
}

static bool storage_open(Feature *feature, GError **error)
{
    Storage *storage = (Storage *)feature;
    Machine *machine = feature->machine;

    storage->slot_count = machine->config->board->drive_count;
    storage->slots = g_new0(Slot, storage->slot_count);
    if (!assign_requests(storage, machine->config->board, storage->slots, error)) {
        return false;
    }
    create_drives(storage);
    machine->board_config.drives = storage->drives;
    if (machine->config->replay_mode == REPLAY_PLAYING) {
        return true; /* the recording has all the data that the guest will read */
    }
    for (size_t i = 0; i < storage->slot_count; i++) {
        if (!insert_image(&storage->slots[i], machine, error)) {
            return false;
        }
    }
    return true;
}

static void storage_close(Feature *feature)
{
    Storage *storage = (Storage *)feature;

    for (size_t i = 0; i < storage->slot_count; i++) {
        g_clear_pointer(&storage->slots[i].drive, drive_free);
    }
    g_free(storage->slots);
    g_free(storage->drives);
    g_slist_free_full(storage->requests, g_free);
}

const FeatureType storage_feature = {
    .instance_size = sizeof(Storage),
    .options = storage_options,
    .monitor_commands = storage_monitor_commands,
    .qmp_commands = storage_qmp_commands,
    .configure = configure,
    .validate = validate,
    .phases = {[PHASE_OPEN] = storage_open},
    .close = storage_close,
};
