/* The command line that a Linux guest gets, and its device tree's /chosen node, in which a boot
 * loader passes such settings. */
#ifndef DEBUG_DIAGNOSIS_KERNEL_ARGUMENTS_H
#define DEBUG_DIAGNOSIS_KERNEL_ARGUMENTS_H

#include "machine/machine.h"

/* A property of the device tree's /chosen node, or NULL if there is no tree or no such property.
 * `length` may be NULL. */
const void *chosen_property(const BootSummary *boot, const char *name, int *length);

/* The value after `prefix`, such as "root=", of each kernel argument that starts with it, with
 * quotes removed. Arguments after "--" are for init and are ignored. Release the list with
 * g_strfreev(). */
char **kernel_argument_values(const BootSummary *boot, const Machine *machine, const char *prefix);

bool kernel_has_argument(const BootSummary *boot, const Machine *machine, const char *prefix);

#endif
