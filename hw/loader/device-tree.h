/* Flattened device trees. */
#ifndef HW_LOADER_DEVICE_TREE_H
#define HW_LOADER_DEVICE_TREE_H

#include "boot-params.h"

GBytes *device_tree_builtin(const char *name);

/* Check the tree that `file` starts with, and return it. */
GBytes *device_tree_parse(GBytes *file, GError **error);

/* A copy with the memory, arguments and initrd filled in. */
GBytes *device_tree_fill_in(GBytes *tree, const BootParams *params, GError **error);

/* Where /chosen/rng-seed lies in a tree that has been filled in; 0 if it has none. */
uint32_t device_tree_seed_offset(GBytes *tree);

#endif
