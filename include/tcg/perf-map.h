/* The file /tmp/perf-PID.map, from which Linux's perf learns the names of generated code. */
#ifndef TCG_PERF_MAP_H
#define TCG_PERF_MAP_H

#include <glib.h>
#include <stdint.h>
#include <stdio.h>

/* Creates the file. The caller closes it with fclose(). */
FILE *perf_map_open(GError **error);

/* Names the `size` bytes of host code at `code` after the guest address that they translate. */
void perf_map_add(FILE *map, const void *code, uint32_t size, uint32_t guest_address);

#endif
