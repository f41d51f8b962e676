/* The Armadeus APF27 module. */
#ifndef HW_APF27_H
#define HW_APF27_H

#include "hw/board.h"

extern const BoardType apf27_board_type;

#endif
