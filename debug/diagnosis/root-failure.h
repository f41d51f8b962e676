/* Explains why Linux has not found its root file system. */
#ifndef DEBUG_DIAGNOSIS_ROOT_FAILURE_H
#define DEBUG_DIAGNOSIS_ROOT_FAILURE_H

#include "machine/machine.h"

/* Do the options contain a possible cause of such a failure? If not, the kernel's log need not be
 * watched. */
bool root_may_fail(const BootSummary *boot, const Machine *machine);

/* `kernel` is the memory that holds the running kernel, and so its log. Returns a sentence to
 * release with g_free(), or NULL while the log shows no such failure. */
char *explain_root_failure(const BootSummary *boot, const Machine *machine, GBytes *kernel);

#endif
