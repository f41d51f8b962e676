/* What is evidently wrong with a Linux guest before it starts. Each function returns a sentence to
 * release with g_free(), or NULL. */
#ifndef DEBUG_BOOT_DOUBTS_H
#define DEBUG_BOOT_DOUBTS_H

#include "host/machine.h"

char *doubt_kernel(KernelFit fit, const Options *options);
char *doubt_tree(const BootSummary *boot, const Options *options);
char *doubt_memory(const BootSummary *boot, const Machine *machine);
char *doubt_card_slot(const BootSummary *boot, const Machine *machine);

/* `serial_ports` has a bit for each UART with a cable. */
char *doubt_console(const BootSummary *boot, const Machine *machine, uint32_t serial_ports);

#endif
