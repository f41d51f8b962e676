/* Replaces the host addresses in a listing of generated code, which mean nothing to a reader, by
 * names such as "cpu.r8" or "block+0x40". */
#ifndef DEBUG_EXPLORE_HOST_NAMES_H
#define DEBUG_EXPLORE_HOST_NAMES_H

#include "target-arm/cpu.h"

/* `line` is from the block's LISTING_HOST. Append the instruction's length in bytes, as one hex
 * digit, and then its text with the names. */
void host_names_append_line(const TcgCpu *cpu, const Block *block, const char *line, GString *text);

#endif
