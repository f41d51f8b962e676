/* The CPU's state as text. */
#include "debug/common/cpu-print.h"

const char *cpu_mode_name(uint32_t psr)
{
    static const char *const names[PSR_MODE + 1] = {
        [MODE_USER] = "usr",   [MODE_FIQ] = "fiq",       [MODE_IRQ] = "irq",
        [MODE_ABORT] = "abt",  [MODE_UNDEFINED] = "und", [MODE_SUPERVISOR] = "svc",
        [MODE_SYSTEM] = "sys",
    };

    return names[psr & PSR_MODE] ? names[psr & PSR_MODE] : "???";
}

void cpu_print_registers(const ArmCpu *cpu, GString *text)
{
    uint32_t cpsr = arm_read_cpsr(cpu);

    for (unsigned i = 0; i <= ARM_PC; i++) {
        g_string_append_printf(text, "R%02u=%08x%c", i, arm_read_register(cpu, i),
                               i % 4 == 3 ? '\n' : ' ');
    }
    g_string_append_printf(text, "PSR=%08x ", cpsr);
    for (unsigned i = 0; i < 4; i++) {
        g_string_append_c(text, cpsr >> (31 - i) & 1 ? "NZCV"[i] : '-');
    }
    g_string_append_printf(text, " %c %s32", cpsr & PSR_THUMB ? 'T' : 'A', cpu_mode_name(cpsr));
}

uint32_t cpu_hash_registers(const ArmCpu *cpu, uint32_t seed)
{
    uint32_t hash = seed;

    for (uint32_t i = 0; i < ARM_SP; i++) {
        hash = hash * 0x01000193u + arm_read_register(cpu, i);
    }
    return hash;
}

const char *cpu_exception_name(ArmException exception)
{
    static const char *const names[] = {
        [EXCEPTION_RESET] = "Reset",
        [EXCEPTION_UNDEFINED] = "Undefined Instruction",
        [EXCEPTION_SUPERVISOR_CALL] = "SVC",
        [EXCEPTION_PREFETCH_ABORT] = "Prefetch Abort",
        [EXCEPTION_DATA_ABORT] = "Data Abort",
        [EXCEPTION_IRQ] = "IRQ",
        [EXCEPTION_FIQ] = "FIQ",
    };

    return names[exception];
}

const char *cpu_fault_name(uint32_t status)
{
    static const char *const names[16] = {
        [0x1] = "alignment fault",          [0x2] = "bkpt instruction",
        [0x3] = "alignment fault",          [0x5] = "section translation fault",
        [0x7] = "page translation fault",   [0x8] = "external abort",
        [0x9] = "section domain fault",     [0xa] = "external abort",
        [0xb] = "page domain fault",        [0xc] = "external abort on the table walk",
        [0xd] = "section permission fault", [0xe] = "external abort on the table walk",
        [0xf] = "page permission fault",
    };

    return names[status & 15] ? names[status & 15] : "unknown fault";
}
