/* Parsing the storage feature's options. The board is not known yet, so each -sd, -mtdblock and
 * -drive is only stored as a DriveOption. -nand-image does its work at once. */
#include "storage.h"

#include <string.h>

#include "hw/nand/image.h"
#include "util/error.h"
#include "util/properties.h"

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
    DriveSlot *settings = &((DriveOption *)target)->settings;

    settings->has_own_snapshot_mode = true;
    return parse_switch("snapshot", value, &settings->options.snapshot, error);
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
            ((DriveOption *)target)->settings.options.cache = modes[i].cache;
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
    {"file", .field = offsetof(DriveOption, settings.options.path)},
    {"if", .field = offsetof(DriveOption, interface)},
    {"format", .field = offsetof(DriveOption, format)},
    {"readonly", .field = offsetof(DriveOption, settings.options.read_only), .is_switch = true},
    {"read-only", .field = offsetof(DriveOption, settings.options.read_only), .is_switch = true},
    {"snapshot", .parse = parse_snapshot},
    {"cache", .parse = parse_cache},
    {"force-raw", .field = offsetof(DriveOption, settings.options.force_raw), .is_switch = true},
    {"id", .field = offsetof(DriveOption, settings.id)},
    {"index", .field = offsetof(DriveOption, index)},
    {"bus", .field = offsetof(DriveOption, bus)},
    {"unit", .field = offsetof(DriveOption, unit)},
    {"media", .parse = parse_media},
    {0},
};

/* An empty file name is the same as none. Always returns true, for the parsers to pass on. */
static bool add_drive_option(StorageFeature *self, DriveOption option)
{
    if (option.settings.options.path && !*option.settings.options.path) {
        option.settings.options.path = NULL;
    }
    self->drive_options = g_slist_append(self->drive_options, g_memdup2(&option, sizeof option));
    return true;
}

static bool parse_drive_option(void *target, const char *value, GError **error)
{
    DriveOption option = {.name = "-drive", .argument = value, .interface = ""};

    return parse_properties(&option, drive_properties, value, error) &&
           storage_check_format(option.format, error) && add_drive_option(target, option);
}

static bool parse_sd_option(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_drive_option(target, (DriveOption){"-sd", value, drive_kind_sd.interface,
                                                  .settings.options.path = value});
}

static bool parse_mtdblock_option(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    return add_drive_option(target, (DriveOption){"-mtdblock", value, drive_kind_nand.interface,
                                                  .settings.options.path = value});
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

const OptionSpec storage_options[] = {
    {"-sd", NULL, "FILE", "the SD card's image", .parse = parse_sd_option},
    {"-mtdblock", NULL, "FILE", "the NAND image; without -kernel the board boots from it",
     .parse = parse_mtdblock_option},
    {"-drive", NULL, "if=sd|mtd[,file=FILE][,format=raw][,readonly=on][,snapshot=on][,...]",
     "the same two, with properties", .parse = parse_drive_option},
    {"-snapshot", NULL, NULL, "leave the images unchanged; the guest's writes last until exit",
     .field = offsetof(StorageFeature, snapshot)},
    {"-nand-image", NULL, "FILE[,PARTITION=FILE]...[,bad=BLOCK]...",
     "create or update a NAND image, and exit", .parse = run_nand_image_option,
     .adapt_help = add_partitions_to_help},
    {0},
};
