/* The options whose values have a syntax of their own. Errors do not name the option. */
#ifndef MACHINE_OPTION_VALUES_H
#define MACHINE_OPTION_VALUES_H

#include "machine/options.h"

bool parse_machine_option(void *options, const char *value, GError **error);
bool parse_cpu_option(void *options, const char *value, GError **error);
bool parse_accel_option(void *options, const char *value, GError **error);
bool parse_log_option(void *options, const char *value, GError **error);

/* The board must have been chosen. */
bool parse_memory_option(Options *options, const char *value, GError **error);

#endif
