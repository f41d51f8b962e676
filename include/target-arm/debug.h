/* What a debugger needs of the CPU: breakpoints, watchpoints, and memory as the guest sees it. Call
 * these functions with the device lock held, while the CPU is paused or from one of its hooks.
 * Addresses are virtual unless they are called physical. */
#ifndef TARGET_ARM_DEBUG_H
#define TARGET_ARM_DEBUG_H

#include "target-arm/cpu.h"

/* Like a write by the guest, except that the PC keeps its address, and that a change of the
 * instruction set wakes a sleeping CPU. */
void arm_debug_write_cpsr(ArmCpu *cpu, uint32_t value);

/* ---- Breakpoints and watchpoints ---- */

typedef enum WatchKind {
    WATCH_WRITES = 1 << 0,
    WATCH_READS = 1 << 1,
    WATCH_BOTH = WATCH_WRITES | WATCH_READS,
} WatchKind;

typedef struct Watchpoint {
    uint32_t address;
    uint32_t length; /* in bytes */
    WatchKind kind;
} Watchpoint;

/* The CPU stops before it runs the instruction or makes the access. The functions that remove a
 * point return false if there was no such point. */
void arm_add_breakpoint(ArmCpu *cpu, uint32_t address);
bool arm_remove_breakpoint(ArmCpu *cpu, uint32_t address);
void arm_add_watchpoint(ArmCpu *cpu, Watchpoint watchpoint);
bool arm_remove_watchpoint(ArmCpu *cpu, Watchpoint watchpoint);
void arm_remove_all_debug_points(ArmCpu *cpu);

/* The number of breakpoints and watchpoints together. */
uint32_t arm_count_debug_points(const ArmCpu *cpu);

/* New arrays of uint32_t addresses and of Watchpoints. Release them with g_array_unref(). */
GArray *arm_copy_breakpoints(const ArmCpu *cpu);
GArray *arm_copy_watchpoints(const ArmCpu *cpu);

/* The watchpoint at which the CPU last stopped. Reverse execution sets it, because it finds a hit
 * first and reports it only after it has gone back there. */
Watchpoint arm_watchpoint_hit(const ArmCpu *cpu);
void arm_set_watchpoint_hit(ArmCpu *cpu, Watchpoint watchpoint);

/* ---- Memory ---- */

/* Describes one section or page. Rights are 0 for no access, 1 to read, and 2 to read and write. */
typedef struct ArmMappingInfo {
    uint32_t physical; /* the translation of the address that was asked for */
    uint32_t size;     /* of the section or page, or of the unmapped range, in bytes */
    uint32_t domain;
    uint32_t privileged_rights, user_rights;
} ArmMappingInfo;

/* Walks the page tables, ignoring permissions and changing nothing. Returns false if the address is
 * not mapped. */
bool arm_debug_translate(const ArmCpu *cpu, uint32_t address, ArmMappingInfo *info);

/* Copy guest memory, ignoring permissions. Devices are accessed too, with the widest aligned
 * accesses that fit. On failure, the bytes before the bad one have been copied. */
bool arm_debug_read(ArmCpu *cpu, uint32_t address, void *data, size_t length);
bool arm_debug_write(ArmCpu *cpu, uint32_t address, const void *data, size_t length);
bool arm_debug_read_physical(ArmCpu *cpu, uint32_t address, void *data, size_t length);
bool arm_debug_write_physical(ArmCpu *cpu, uint32_t address, const void *data, size_t length);

/* A read for tools that must not disturb the guest: it fails rather than read a device. The bytes
 * must lie within one aligned word. */
bool arm_debug_peek(const ArmCpu *cpu, uint32_t address, void *data, size_t length);

/* Makes the functions above fail on devices from now on. Record and replay need this, because even
 * reading a device's register can change the rest of the run. */
void arm_debug_forbid_devices(ArmCpu *cpu);

/* True if devices are forbidden and a read of this address would reach one. */
bool arm_debug_is_forbidden(const ArmCpu *cpu, uint32_t physical);

#endif
