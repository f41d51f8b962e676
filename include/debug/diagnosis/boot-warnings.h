/* What is evidently wrong with a Linux guest before it starts. Each function returns a sentence to
 * release with g_free(), or NULL. */
#ifndef DEBUG_DIAGNOSIS_BOOT_WARNINGS_H
#define DEBUG_DIAGNOSIS_BOOT_WARNINGS_H

#include "machine/machine.h"

char *kernel_warning(KernelFit fit, const Options *options);
char *tree_warning(const BootSummary *boot, const Options *options);
char *memory_warning(const BootSummary *boot, const Machine *machine);
char *card_slot_warning(const BootSummary *boot, const Machine *machine);

/* `serial_ports` has a bit for each UART with a cable. */
char *console_warning(const BootSummary *boot, const Machine *machine, uint32_t serial_ports);

#endif
