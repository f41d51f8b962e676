/* The Armadeus APF27 module, alone and on its development baseboard. */
#ifndef HW_BOARDS_APF27_APF27_H
#define HW_BOARDS_APF27_APF27_H

#include "hw/core/board.h"

extern const BoardType apf27_board_type;
extern const BoardType apf27dev_board_type;

#endif
