/* The CPU's registers as GDB numbers them. The CPU must be paused. */
#ifndef DEBUG_GDB_REGISTERS_H
#define DEBUG_GDB_REGISTERS_H

#include "target-arm/cpu.h"

/* r0-r15 come first. The gap is where GDB once had the FPA's registers. */
#define GDB_CPSR 25

/* The XML target description; release it with g_free(). */
char *gdb_describe_target(void);

/* False if there is no such register, or it is read-only. */
bool gdb_read_register(ArmCpu *cpu, uint32_t number, uint32_t *value);
bool gdb_write_register(ArmCpu *cpu, uint32_t number, uint32_t value);

#endif
