/* The table of all boards. The first is the default. */
#include "hw/boards/apf27/apf27.h"
#include "hw/core/board.h"

const BoardType *const board_types[] = {
    &apf27_board_type,
    &apf27dev_board_type,
    NULL,
};
