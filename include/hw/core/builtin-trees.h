/* The device trees in hw/dts/, compiled. The Makefile generates the table. */
#ifndef HW_CORE_BUILTIN_TREES_H
#define HW_CORE_BUILTIN_TREES_H

#include <stddef.h>
#include <stdint.h>

typedef struct BuiltinTree {
    const char *name; /* hw/dts/<this>.dts */
    const uint8_t *data;
    size_t size;
} BuiltinTree;

/* Ends with a NULL name. */
extern const BuiltinTree builtin_trees[];

#endif
