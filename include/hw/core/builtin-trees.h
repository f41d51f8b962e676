/* The boards' device trees, compiled into the emulator. The Makefile generates the table. */
#ifndef HW_CORE_BUILTIN_TREES_H
#define HW_CORE_BUILTIN_TREES_H

#include <stddef.h>
#include <stdint.h>

typedef struct BuiltinTree {
    const char *name; /* the source is <this>.dts in a board's folder */
    const uint8_t *data;
    size_t size;
} BuiltinTree;

/* The list ends with an entry whose name is NULL. */
extern const BuiltinTree builtin_trees[];

#endif
