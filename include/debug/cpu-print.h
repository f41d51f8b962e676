/* The CPU's state as text. */
#ifndef DEBUG_CPU_PRINT_H
#define DEBUG_CPU_PRINT_H

#include "target-arm/cpu.h"

/* Append r0-r15 and the CPSR in QEMU's layout: five lines, the last without its newline. */
void cpu_print_registers(const ArmCpu *cpu, GString *text);

/* "Data Abort", and so on. */
const char *cpu_exception_name(ArmException exception);

/* What a fault status register says: "section translation fault", and so on. */
const char *cpu_fault_name(uint32_t status);

#endif
