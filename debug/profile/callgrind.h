/* The profiler of -profile, which writes instruction counts in Callgrind's format. */
#ifndef DEBUG_PROFILE_CALLGRIND_H
#define DEBUG_PROFILE_CALLGRIND_H

#include "debug/common/profiler.h"

extern const ProfilerType callgrind_profiler;

#endif
