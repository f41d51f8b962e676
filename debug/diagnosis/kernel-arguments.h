/* The command line and /chosen node that a Linux guest gets. */
#ifndef DEBUG_DIAGNOSIS_KERNEL_ARGUMENTS_H
#define DEBUG_DIAGNOSIS_KERNEL_ARGUMENTS_H

#include "machine/options.h"

/* NULL if there is no tree or no such property. `length` may be NULL. */
const void *chosen_property(const BootSummary *boot, const char *name, int *length);

/* What follows `prefix`, such as "root=", in each of the kernel's own arguments that starts with
 * it, without quotes. Release the list with g_strfreev(). */
char **kernel_argument_values(const BootSummary *boot, const Options *options, const char *prefix);

bool kernel_has_argument(const BootSummary *boot, const Options *options, const char *prefix);

#endif
