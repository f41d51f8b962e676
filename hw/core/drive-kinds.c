/* The kinds of drive that a board can have. */
#include <glib.h>

#include "hw/core/board-type.h"
#include "hw/nand/layout.h"
#include "hw/sd/registers.h"

const BoardDriveKind drive_kind_sd = {
    .interface = "sd",
    .description = "SD slot",
    .is_removable = true,
    .blank = 0x00,
    .max_image_size = SD_LARGEST_CARD,
    .capacity = sd_capacity_for,
};

static uint64_t nand_capacity(uint64_t image_size G_GNUC_UNUSED)
{
    return NAND_FILE_SIZE;
}

const BoardDriveKind drive_kind_nand = {
    .interface = "mtd",
    .description = "NAND chip",
    .is_removable = false,
    .blank = NAND_ERASED,
    .max_image_size = NAND_FILE_SIZE,
    .capacity = nand_capacity,
};
