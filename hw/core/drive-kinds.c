/* The kinds of drive that a board can have. */
#include <glib.h>

#include "hw/core/board-type.h"
#include "hw/nand/image.h"
#include "hw/nand/layout.h"
#include "hw/sd/registers.h"
#include "util/error.h"

static bool check_sd_image(const BoardDrive *drive G_GNUC_UNUSED, Image *image,
                           bool must_boot G_GNUC_UNUSED, GError **error)
{
    const char *path = image_options(image)->path;
    uint64_t size = image_original_size(image);

    if (size == 0) {
        return fail(
            error, "%s: it is empty, and a card is as large as its image; try 'truncate -s 64M %s'",
            path, path);
    }
    return size <= SD_LARGEST_CARD ||
           fail(error, "%s: it is larger than an SD card can be (2047 GiB)", path);
}

const BoardDriveKind drive_kind_sd = {
    .interface = "sd",
    .description = "SD slot",
    .medium = "the SD card",
    .is_removable = true,
    .blank = 0x00,
    .max_image_size = SD_LARGEST_CARD,
    .capacity = sd_capacity_for,
    .check_image = check_sd_image,
};

static uint64_t nand_capacity(uint64_t image_size G_GNUC_UNUSED)
{
    return NAND_FILE_SIZE;
}

static bool check_nand_image(const BoardDrive *drive, Image *image, bool must_boot, GError **error)
{
    return nand_image_validate(drive->partitions, image, must_boot, error);
}

const BoardDriveKind drive_kind_nand = {
    .interface = "mtd",
    .description = "NAND chip",
    .medium = "NAND",
    .is_removable = false,
    .blank = NAND_ERASED,
    .max_image_size = NAND_FILE_SIZE,
    .capacity = nand_capacity,
    .check_image = check_nand_image,
};
