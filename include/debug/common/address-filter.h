/* The address ranges of -dfilter. */
#ifndef DEBUG_COMMON_ADDRESS_FILTER_H
#define DEBUG_COMMON_ADDRESS_FILTER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Parse a comma-separated list of START+SIZE, END-SIZE and FIRST..LAST. Release the result with
 * g_array_unref(). */
GArray *address_filter_parse(const char *text, GError **error);

/* Is the address in one of the ranges? Always true if `filter` is NULL. */
bool address_filter_passes(const GArray *filter, uint32_t address);

#endif
