/* The section of a snapshot that holds the state of semihosting. */
#ifndef DEBUG_SEMIHOSTING_SNAPSHOT_SECTION_H
#define DEBUG_SEMIHOSTING_SNAPSHOT_SECTION_H

#include "state/snapshot/section.h"

extern const SnapshotSection semihosting_section;

#endif
