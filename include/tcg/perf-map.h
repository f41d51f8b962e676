/* The file /tmp/perf-PID.map, from which Linux's perf learns the names of generated code. */
#ifndef TCG_PERF_MAP_H
#define TCG_PERF_MAP_H

#include <glib.h>
#include <stdint.h>
#include <stdio.h>

FILE *perf_map_open(GError **error);
void perf_map_add(FILE *map, const void *code, uint32_t size, uint32_t guest_address);

#endif
