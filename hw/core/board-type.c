/* Searching the table of boards, and one board's description. */
#include "hw/core/board-type.h"

#include <glib.h>

#include "util/units.h"

const BoardType *board_type_default(void)
{
    return board_types[0];
}

const BoardType *board_type_named(const char *name)
{
    for (size_t i = 0; board_types[i]; i++) {
        if (g_str_equal(board_types[i]->name, name)) {
            return board_types[i];
        }
    }
    return NULL;
}

const BoardType *board_type_extending(const BoardType *base)
{
    for (size_t i = 0; board_types[i]; i++) {
        if (board_types[i]->extends == base) {
            return board_types[i];
        }
    }
    return NULL;
}

const BoardType *board_type_with_expansion(void)
{
    for (size_t i = 0; board_types[i]; i++) {
        if (board_types[i]->expansion) {
            return board_types[i];
        }
    }
    return NULL;
}

bool board_type_takes_ram(const BoardType *type, uint64_t size)
{
    return size >= type->min_ram_size && size <= type->max_ram_size && size % MIB == 0;
}

const BoardDrive *board_type_find_drive(const BoardType *type, const BoardDriveKind *kind)
{
    for (size_t i = 0; i < type->drive_count; i++) {
        if (type->drives[i].kind == kind) {
            return &type->drives[i];
        }
    }
    return NULL;
}
