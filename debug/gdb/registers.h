/* The CPU's registers as GDB numbers them. The CPU must be paused. */
#ifndef DEBUG_GDB_REGISTERS_H
#define DEBUG_GDB_REGISTERS_H

#include "target-arm/cpu.h"

/* r0-r15 have the numbers 0 to 15. GDB reserves 16 to 24 for FPA, an obsolete floating-point
 * unit. */
#define GDB_CPSR 25

/* The target description: XML that tells GDB which registers the CPU has. Release it with
 * g_free(). */
char *gdb_describe_target(const ArmCpuModel *model);

/* Both return false if there is no such register; writing also does for a read-only one. */
bool gdb_read_register(const ArmCpu *cpu, uint32_t number, uint32_t *value);
bool gdb_write_register(ArmCpu *cpu, uint32_t number, uint32_t value);

#endif
