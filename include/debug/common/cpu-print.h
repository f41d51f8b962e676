/* The CPU's state as text. */
#ifndef DEBUG_COMMON_CPU_PRINT_H
#define DEBUG_COMMON_CPU_PRINT_H

#include "target-arm/cpu.h"

/* Append r0-r15 and the CPSR in QEMU's layout: five lines, the last without its newline. */
void cpu_print_registers(const ArmCpu *cpu, GString *text);

/* A hash of r0-r12, to tell whether the guest gets anywhere. It leaves out sp and lr, because a
 * handler that faults for ever may also push for ever. */
uint32_t cpu_digest_registers(const ArmCpu *cpu, uint32_t seed);

/* "svc", and so on. */
const char *cpu_mode_name(uint32_t psr);

/* "Data Abort", and so on. */
const char *cpu_exception_name(ArmException exception);

/* What a fault status register says: "section translation fault", and so on. */
const char *cpu_fault_name(uint32_t status);

#endif
