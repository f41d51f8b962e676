/* Device tree nodes for the devices that the user has added with -device. */
#ifndef HW_LOADER_ADD_ON_NODES_H
#define HW_LOADER_ADD_ON_NODES_H

#include "hw/core/board.h"

/* A copy of a built-in tree, with a node for each of the board's add-ons. */
GBytes *tree_with_add_ons(GBytes *tree, const Board *board);

#endif
