/* The table of all boards. The first is the default. */
#include "hw/apf27.h"
#include "hw/board.h"

const BoardType *const board_types[] = {
    &apf27_board_type,
    &apf27dev_board_type,
    NULL,
};
