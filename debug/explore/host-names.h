/* Names in place of the host addresses in generated code, which mean nothing to a reader. */
#ifndef DEBUG_EXPLORE_HOST_NAMES_H
#define DEBUG_EXPLORE_HOST_NAMES_H

#include "target-arm/cpu.h"

/* Take a line of a block's LISTING_HOST, and append the instruction's length and its text. */
void host_names_append_line(const ArmCpu *cpu, const Block *block, const char *line, GString *text);

#endif
