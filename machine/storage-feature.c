/* The options that name the SD card's and the NAND chip's images, and the opening of those. */
#include "storage.h"

#include <string.h>

#include "hw/nand/image.h"
#include "hw/nand/layout.h"
#include "hw/sd/registers.h"
#include "util/error.h"
#include "util/properties.h"

/* The properties of one -drive. */
typedef struct DriveArgument {
    Slot slot;
    const char *interface;
    const char *format;
} DriveArgument;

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
    Slot *slot = &((DriveArgument *)target)->slot;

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
            ((DriveArgument *)target)->slot.options.cache = modes[i].cache;
            return true;
        }
    }
    return fail(error, "cache must be writeback, none, writethrough, directsync or unsafe");
}

static bool parse_position(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return strcmp(value, "0") == 0 ||
           fail(error, "the board has one drive of each kind, so index, bus and unit must be 0");
}

static bool parse_media(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return strcmp(value, "disk") == 0 || fail(error, "media must be disk");
}

static const Property drive_properties[] = {
    {"file", .field = offsetof(DriveArgument, slot.options.path)},
    {"if", .field = offsetof(DriveArgument, interface)},
    {"format", .field = offsetof(DriveArgument, format)},
    {"readonly", .field = offsetof(DriveArgument, slot.options.read_only), .is_switch = true},
    {"read-only", .field = offsetof(DriveArgument, slot.options.read_only), .is_switch = true},
    {"snapshot", .parse = parse_snapshot},
    {"cache", .parse = parse_cache},
    {"force-raw", .field = offsetof(DriveArgument, slot.options.force_raw), .is_switch = true},
    {"id", .field = offsetof(DriveArgument, slot.id)},
    {"index", .parse = parse_position},
    {"bus", .parse = parse_position},
    {"unit", .parse = parse_position},
    {"media", .parse = parse_media},
    {0},
};

static bool fill_slot(Storage *storage, SlotNumber number, Slot slot, GError **error)
{
    if (storage->slots[number].was_named) {
        return fail(error, "the board has only one %s, and an earlier option has filled it",
                    number == SLOT_SD ? "SD slot" : "NAND chip");
    }
    if (slot.options.path && !*slot.options.path) {
        slot.options.path = NULL;
    }
    slot.was_named = true;
    storage->slots[number] = slot;
    return true;
}

static bool parse_drive_option(void *feature, const char *value, GError **error)
{
    DriveArgument drive = {.interface = ""};

    if (!parse_properties(&drive, drive_properties, value, error) ||
        !storage_check_format(drive.format, error)) {
        return false;
    }
    if (strcmp(drive.interface, "sd") == 0) {
        return fill_slot(feature, SLOT_SD, drive.slot, error);
    }
    if (strcmp(drive.interface, "mtd") == 0) {
        return fill_slot(feature, SLOT_NAND, drive.slot, error);
    }
    return fail(error,
                "write if=sd for the SD card or if=mtd for NAND; the board has no other drive");
}

static bool parse_sd_option(void *feature, const char *value, GError **error)
{
    return fill_slot(feature, SLOT_SD, (Slot){.options.path = value}, error);
}

static bool parse_mtdblock_option(void *feature, const char *value, GError **error)
{
    return fill_slot(feature, SLOT_NAND, (Slot){.options.path = value}, error);
}

static bool run_nand_image_option(void *feature, const char *value, GError **error)
{
    ((Feature *)feature)->has_answered = true;
    return nand_image_update(value, error);
}

static const OptionSpec storage_options[] = {
    {"-sd", NULL, "FILE", "the SD card's image", .parse = parse_sd_option},
    {"-mtdblock", NULL, "FILE", "the NAND image; without -kernel the board boots from it",
     .parse = parse_mtdblock_option},
    {"-drive", NULL, "if=sd|mtd[,file=FILE][,format=raw][,readonly=on][,snapshot=on][,...]",
     "the same two, with properties", .parse = parse_drive_option},
    {"-snapshot", NULL, NULL, "leave the images unchanged; the guest's writes last until exit",
     .field = offsetof(Storage, snapshot)},
    {"-nand-image", NULL,
     "FILE[,u-boot|env|env2|firmware|dtb|kernel|rootfs=FILE]...[,bad=BLOCK]...",
     "create or update a NAND image, and exit", .parse = run_nand_image_option},
    {0},
};

Image *storage_open_card(const ImageOptions *options, GError **error)
{
    g_autoptr(Image) image = image_open(options, error);
    uint64_t size = image ? image_identity(image).size : 0;

    if (image && size == 0) {
        fail(error,
             "%s: it is empty, and a card is as large as its image; try 'truncate -s 64M %s'",
             options->path, options->path);
    } else if (size > SD_LARGEST_CARD) {
        fail(error, "%s: it is larger than an SD card can be (2047 GiB)", options->path);
    } else {
        return g_steal_pointer(&image);
    }
    return NULL;
}

static bool insert_card(const Slot *slot, GError **error)
{
    Image *image = storage_open_card(&slot->options, error);

    drive_change(slot->drive, image);
    return image != NULL;
}

static bool fit_nand(Slot *slot, bool must_boot, GError **error)
{
    slot->options.blank = NAND_ERASED;
    Image *image = image_open(&slot->options, error);

    drive_change(slot->drive, image);
    return image && (!slot->options.path || nand_image_check(image, must_boot, error));
}

static void configure(const Feature *feature, MachineConfig *config)
{
    config->boots_from_storage = ((const Storage *)feature)->slots[SLOT_NAND].options.path;
}

static bool storage_open(Feature *feature, GError **error)
{
    static const char *const default_ids[SLOT_COUNT] = {"sd0", "mtd0"};
    Storage *storage = (Storage *)feature;
    Slot *sd = &storage->slots[SLOT_SD];
    Slot *nand = &storage->slots[SLOT_NAND];

    for (size_t i = 0; i < SLOT_COUNT; i++) {
        Slot *slot = &storage->slots[i];

        slot->id = slot->id ? slot->id : default_ids[i];
        slot->options.snapshot |= storage->snapshot && !slot->has_own_snapshot_mode;
        slot->drive = drive_new(feature->machine->gate);
        drive_set_name(slot->drive, i == SLOT_SD ? "sd" : "nand");
    }
    storage->backends = (StorageBackends){.sd = sd->drive, .nand = nand->drive};
    feature->machine->board_config.storage = &storage->backends;
    if (feature->machine->config->replay_mode == REPLAY_PLAYING) {
        return true; /* the recording answers for both, so no image is even opened */
    }
    return (!sd->options.path || insert_card(sd, error)) &&
           fit_nand(nand,
                    !feature->options->boot.kernel_path &&
                        !machine_config_guest_file(feature->machine->config),
                    error);
}

static void storage_close(Feature *feature)
{
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        g_clear_pointer(&((Storage *)feature)->slots[i].drive, drive_free);
    }
}

const FeatureType storage_feature = {
    .instance_size = sizeof(Storage),
    .options = storage_options,
    .monitor_commands = storage_monitor_commands,
    .qmp_commands = storage_qmp_commands,
    .configure = configure,
    .phases = {[PHASE_OPEN] = storage_open},
    .close = storage_close,
};
