/* Revisions of the emulated hardware, like QEMU's versioned machine types. Any change that a guest
 * can observe starts a new revision. Snapshots and recordings store their revision, so an old file
 * runs with the behaviour that it was made with. */
#ifndef UTIL_REVISION_H
#define UTIL_REVISION_H

#include <stdbool.h>
#include <stdint.h>

#define FIRST_REVISION  1 /* also that of a file which stores no revision */
#define LATEST_REVISION 2

/* The corrections that earlier revisions lack. docs/board.md describes each. */
typedef enum Fix {
    FIX_CPU_ID,
    FIX_CPU_DEBUG_REGISTERS,
    FIX_SEMIHOSTING_HLT,
    FIX_UART_WAKE,
    FIX_BOOT_MODE,
    FIX_SDRAM_SETUP,
    FIX_COUNT
} Fix;

bool revision_has_fix(uint32_t revision, Fix fix);

static inline bool revision_is_known(uint64_t revision)
{
    return revision >= FIRST_REVISION && revision <= LATEST_REVISION;
}

#endif
