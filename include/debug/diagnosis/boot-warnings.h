/* Checks for mistakes in a Linux guest's files and arguments that are evident before it starts.
 * Each function returns a warning to release with g_free(), or NULL if it finds no mistake. */
#ifndef DEBUG_DIAGNOSIS_BOOT_WARNINGS_H
#define DEBUG_DIAGNOSIS_BOOT_WARNINGS_H

#include "machine/machine.h"

/* The kernel was built for another CPU or SoC. */
char *kernel_warning(KernelFit fit, const Options *options);

/* The device tree is for another SoC. */
char *tree_warning(const BootSummary *boot, const Options *options);

/* A mem= argument covers addresses where there is no RAM. */
char *memory_warning(const BootSummary *boot, const Machine *machine);

/* An SD card is inserted, but the device tree does not enable its controller. */
char *card_slot_warning(const BootSummary *boot, const Machine *machine);

/* The kernel's console is not a serial port that the user can see. Bit N of `serial_ports` is set
 * if port N has a back end. */
char *console_warning(const BootSummary *boot, const Machine *machine, uint32_t serial_ports);

#endif
