/* Sizes in bytes. */
#ifndef UTIL_UNITS_H
#define UTIL_UNITS_H

#include <stdint.h>

#define MIB_SHIFT 20
#define KIB       (UINT32_C(1) << 10)
#define MIB       (UINT32_C(1) << MIB_SHIFT)

#endif
