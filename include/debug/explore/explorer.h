/* The profiler of -explore, which writes an HTML page about what ran and how it was translated. */
#ifndef DEBUG_EXPLORE_EXPLORER_H
#define DEBUG_EXPLORE_EXPLORER_H

#include "debug/common/profiler.h"

extern const ProfilerType explore_profiler;

#endif
