/* Finding panic() in a running Linux, with no symbols and no help from the kernel. */
#ifndef DEBUG_DIAGNOSIS_PANIC_FINDER_H
#define DEBUG_DIAGNOSIS_PANIC_FINDER_H

#include "target-arm/cpu.h"

/* Returns the virtual address of panic(), or 0 if no Linux is mapped. Call this with the device
 * lock, while the CPU is paused or from one of its hooks. */
uint32_t find_linux_panic(const ArmCpu *cpu);

#endif
