/* The CPU's state as text. */
#ifndef DEBUG_COMMON_CPU_PRINT_H
#define DEBUG_COMMON_CPU_PRINT_H

#include "target-arm/cpu.h"

/* Append r0-r15 and the CPSR (current program status register) in QEMU's layout: five lines, the
 * last without its newline. */
void cpu_print_registers(const ArmCpu *cpu, GString *text);

/* A hash of r0-r12. If it stays the same, the guest is making no progress. It leaves out sp and lr,
 * because a handler that faults endlessly may still push onto its stack each time. */
uint32_t cpu_hash_registers(const ArmCpu *cpu, uint32_t seed);

/* The name of the processor mode in a status register's value, such as "svc". */
const char *cpu_mode_name(uint32_t psr);

/* The exception's name, such as "Data Abort". */
const char *cpu_exception_name(ArmException exception);

/* The meaning of a fault status register's value, such as "section translation fault". */
const char *cpu_fault_name(uint32_t status);

#endif
