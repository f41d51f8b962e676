/* Parsers for the general options whose values have a syntax of their own: -M, -cpu, -accel, -d and
 * -m. The caller puts the option's name in front of an error. */
#ifndef MACHINE_OPTION_VALUES_H
#define MACHINE_OPTION_VALUES_H

#include "machine/config.h"

bool parse_machine_option(void *options, const char *value, GError **error);
bool parse_cpu_option(void *options, const char *value, GError **error);
bool parse_accel_option(void *options, const char *value, GError **error);
bool parse_log_option(void *options, const char *value, GError **error);

/* Sets the RAM size from the argument of -m. The board must have been chosen. */
bool parse_memory_option(MachineConfig *config, const char *value, GError **error);

#endif
