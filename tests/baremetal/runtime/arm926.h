/* The ARM926EJ-S's status and control registers, for bare-metal tests. */
#ifndef ARM926_H
#define ARM926_H

#include <stdbool.h>
#include <stdint.h>

/* The fields of a program status register (PSR): the mode, Thumb state (T), the FIQ and IRQ masks
 * (F and I), the saturation flag (Q) and the condition flags. */
#define MODE_USR  0x10u
#define MODE_FIQ  0x11u
#define MODE_IRQ  0x12u
#define MODE_SVC  0x13u
#define MODE_ABT  0x17u
#define MODE_UND  0x1Bu
#define MODE_SYS  0x1Fu
#define MODE_MASK 0x1Fu
#define PSR_T     (1u << 5)
#define PSR_F     (1u << 6)
#define PSR_I     (1u << 7)
#define PSR_Q     (1u << 27)
#define PSR_V     (1u << 28)
#define PSR_C     (1u << 29)
#define PSR_Z     (1u << 30)
#define PSR_N     (1u << 31)
#define PSR_NZCV  0xF0000000u

/* Registers of CP15, the system control coprocessor. Each is given as the last three operands of
 * the mrc or mcr instruction that accesses it. */
#define CP15_ID                  "c0, c0, 0"
#define CP15_CACHE_TYPE          "c0, c0, 1"
#define CP15_CONTROL             "c1, c0, 0"
#define CP15_TABLE_BASE          "c2, c0, 0"
#define CP15_DOMAINS             "c3, c0, 0"
#define CP15_DATA_FAULT_STATUS   "c5, c0, 0"
#define CP15_FETCH_FAULT_STATUS  "c5, c0, 1"
#define CP15_FAULT_ADDRESS       "c6, c0, 0"
#define CP15_WAIT_FOR_INTERRUPT  "c7, c0, 4"
#define CP15_INVALIDATE_ICACHE   "c7, c5, 0"
#define CP15_INVALIDATE_TLB      "c8, c7, 0"
#define CP15_INVALIDATE_TLB_PAGE "c8, c7, 1"
#define CP15_FCSE_PID            "c13, c0, 0"

#define CONTROL_MMU          (1u << 0)
#define CONTROL_ALIGNMENT    (1u << 1)
#define CONTROL_SYSTEM       (1u << 8)
#define CONTROL_ROM          (1u << 9)
#define CONTROL_HIGH_VECTORS (1u << 13)
#define CONTROL_L4           (1u << 15)

#define CP15_READ(name)                                                                            \
    ({                                                                                             \
        uint32_t cp15_value;                                                                       \
        __asm__ volatile("mrc p15, 0, %0, " name : "=r"(cp15_value) : : "memory");                 \
        cp15_value;                                                                                \
    })
#define CP15_WRITE(name, value) __asm__ volatile("mcr p15, 0, %0, " name : : "r"(value) : "memory")

static inline uint32_t read_cpsr(void)
{
    uint32_t value;
    __asm__ volatile("mrs %0, cpsr" : "=r"(value));
    return value;
}

/* `bits` is PSR_I, PSR_F or both. */
static inline void mask_interrupts(uint32_t bits)
{
    __asm__ volatile("msr cpsr_c, %0" : : "r"(read_cpsr() | bits) : "memory");
}

static inline void unmask_interrupts(uint32_t bits)
{
    __asm__ volatile("msr cpsr_c, %0" : : "r"(read_cpsr() & ~bits) : "memory");
}

/* Set or clear some CONTROL_ bits. */
static inline void set_control(uint32_t bits, bool on)
{
    uint32_t others = CP15_READ(CP15_CONTROL) & ~bits;
    CP15_WRITE(CP15_CONTROL, on ? others | bits : others);
}

static inline void wait_for_interrupt(void)
{
    CP15_WRITE(CP15_WAIT_FOR_INTERRUPT, 0);
}

#endif
