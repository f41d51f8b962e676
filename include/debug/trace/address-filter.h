/* The address ranges of -dfilter. */
#ifndef DEBUG_TRACE_ADDRESS_FILTER_H
#define DEBUG_TRACE_ADDRESS_FILTER_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* A list of START+SIZE, END-SIZE and FIRST..LAST. Release it with g_array_unref(). */
GArray *address_filter_parse(const char *text, GError **error);

/* No filter at all, NULL, lets everything pass. */
bool address_filter_passes(const GArray *filter, uint32_t address);

#endif
