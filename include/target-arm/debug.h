/* What a debugger needs of the CPU. Call these with the device lock, while the CPU is paused or
 * from one of its hooks. Addresses are virtual. */
#ifndef TARGET_ARM_DEBUG_H
#define TARGET_ARM_DEBUG_H

#include "target-arm/cpu.h"

/* The CPU stops in front of the instruction or the access. Removing gives false if there was none.
 */
void arm_add_breakpoint(ArmCpu *cpu, uint32_t address);
bool arm_remove_breakpoint(ArmCpu *cpu, uint32_t address);
void arm_add_watchpoint(ArmCpu *cpu, Watchpoint watchpoint);
bool arm_remove_watchpoint(ArmCpu *cpu, Watchpoint watchpoint);
void arm_remove_all_debug_points(ArmCpu *cpu);

/* An observer stays until it is removed by its `opaque`. */
void arm_add_exception_observer(ArmCpu *cpu, ArmExceptionObserver observer);
void arm_remove_exception_observer(ArmCpu *cpu, const void *opaque);

/* One section or page. Rights are 0 for none, 1 to read and 2 to write too. */
typedef struct ArmMappingInfo {
    uint32_t physical; /* of the address that was asked for */
    uint32_t size;     /* of the mapping, or of the hole */
    uint32_t domain;
    uint32_t privileged_rights, user_rights;
} ArmMappingInfo;

/* Walk the tables, ignoring permissions and changing nothing. False if nothing is mapped there. */
bool arm_debug_translate(const ArmCpu *cpu, uint32_t address, ArmMappingInfo *info);

/* These ignore permissions too. They reach devices, with the widest aligned accesses that fit.
 * On failure the bytes before the bad one have been copied. */
bool arm_debug_read(ArmCpu *cpu, uint32_t address, void *data, size_t length);
bool arm_debug_write(ArmCpu *cpu, uint32_t address, const void *data, size_t length);

/* For tools that must not disturb the guest: this fails rather than read a device. The bytes must
 * lie within one aligned word. */
bool arm_debug_peek(const ArmCpu *cpu, uint32_t address, void *data, size_t length);

bool arm_mmu_is_on(const ArmCpu *cpu);

/* Is a device there, and `shuns_devices` set? */
bool arm_debug_shuns(const ArmCpu *cpu, uint32_t physical);

/* The same without the MMU. */
bool arm_debug_read_physical(ArmCpu *cpu, uint32_t address, void *data, size_t length);
bool arm_debug_write_physical(ArmCpu *cpu, uint32_t address, const void *data, size_t length);

/* Where one of r0-r14, or the SPSR, of a valid mode is kept until the CPU's mode changes. */
uint32_t *arm_banked_register(ArmCpu *cpu, ArmMode mode, uint32_t index);
uint32_t *arm_banked_spsr(ArmCpu *cpu, ArmMode mode);

/* For the execution loop. */
bool arm_has_breakpoint(const ArmCpu *cpu, uint32_t address);
void arm_sync_debug_points(ArmCpu *cpu);

#endif
