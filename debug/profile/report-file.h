/* Checks and writes the file that holds a profiler's report. */
#ifndef DEBUG_PROFILE_REPORT_FILE_H
#define DEBUG_PROFILE_REPORT_FILE_H

#include "debug/common/profiler.h"

/* Check that a report can be written to `path`, and that it would not replace a binary file. No
 * file is changed. */
bool report_file_check(const char *path, GError **error);

/* Do two paths, which need not exist, name one file? */
bool report_file_is_same(const char *path, const char *other);

bool report_file_write(const char *path, const ProfilerType *type, void *profiler, GError **error);

#endif
