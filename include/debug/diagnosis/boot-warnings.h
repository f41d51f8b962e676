/* Checks for mistakes in a Linux guest's files and arguments that are evident before it starts.
 * Each function returns a warning to release with g_free(), or NULL if it finds no mistake. */
#ifndef DEBUG_DIAGNOSIS_BOOT_WARNINGS_H
#define DEBUG_DIAGNOSIS_BOOT_WARNINGS_H

#include "machine/machine.h"

/* The kernel was built for another CPU or SoC. */
char *boot_warning_for_kernel(KernelFit fit, const Machine *machine);

/* The device tree is for another SoC. */
char *boot_warning_for_tree(const BootSummary *boot, const Machine *machine);

/* A mem= argument covers addresses where there is no RAM. */
char *boot_warning_for_memory(const BootSummary *boot, const Machine *machine);

/* An SD card is inserted, but the device tree does not enable its controller. */
char *boot_warning_for_sd_slot(const BootSummary *boot, const Machine *machine);

/* The kernel's console is not a serial port that the user can see. */
char *boot_warning_for_console(const BootSummary *boot, const Machine *machine);

#endif
