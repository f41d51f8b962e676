/* Names in place of the host addresses in generated code. */
#include "host-names.h"

#include <stdlib.h>
#include <string.h>

static const char *state_name(const TcgTarget *target, uint64_t offset)
{
    for (uint32_t i = 0; i < target->global_count; i++) {
        if (target->globals[i].offset == offset) {
            return target->globals[i].name;
        }
    }
    return offset == offsetof(TcgCpu, pc)            ? "pc"
           : offset == offsetof(TcgCpu, budget)      ? "budget"
           : offset == offsetof(TcgCpu, stack_limit) ? "stack_limit"
                                                     : NULL;
}

/* What is not the CPU's is the back end's: spilled values and constants. */
static void append_variable(const ArmCpu *cpu, uint64_t address, GString *text)
{
    uint64_t offset = address - (uintptr_t)cpu;
    const char *name = state_name(cpu->tcg.target, offset);

    if (name) {
        g_string_append(g_string_append(text, "cpu."), name);
    } else if (offset < sizeof *cpu) {
        g_string_append_printf(text, "cpu+0x%x", (uint32_t)offset);
    } else {
        g_string_append_printf(text, "scratch+0x%x", (uint32_t)address & GUEST_PAGE_MASK);
    }
}

static const char *table_name(const ArmCpu *cpu, uint64_t address)
{
    static const char *const names[2][ACCESS_KIND_COUNT] = {
        {"user_read_tlb", "user_write_tlb", "user_fetch_tlb"},
        {"read_tlb", "write_tlb", "fetch_tlb"},
    };

    for (uint32_t privileged = 0; privileged < 2; privileged++) {
        for (uint32_t kind = 0; kind < ACCESS_KIND_COUNT; kind++) {
            if (address == (uintptr_t)cpu->tlbs[privileged].entries[kind]) {
                return names[privileged][kind];
            }
        }
    }
    return NULL;
}

/* A memory operand is a number and then a bracket. `next` is the next instruction's address. */
static void append_operands(const ArmCpu *cpu, const char *operands, uint64_t next, GString *text)
{
    const char *bracket = strchr(operands, '(');
    const char *number = bracket;

    while (bracket && number > operands && !strchr(" *", number[-1])) {
        number--;
    }
    int64_t value = bracket ? strtoll(number, NULL, 0) : 0;
    bool is_relative = bracket && g_str_has_prefix(bracket, "(%rip)");
    const char *table = table_name(cpu, (uint64_t)value);

    if (!is_relative && !table) {
        g_string_append(text, operands);
        return;
    }
    g_string_append_len(text, operands, number - operands);
    if (is_relative) {
        append_variable(cpu, next + (uint64_t)value, text);
    } else {
        g_string_append(text, table);
    }
    g_string_append(text, bracket);
}

static void append_jump_target(const Block *block, uint64_t address, GString *text)
{
    uint64_t offset = address - (uintptr_t)block->code;

    if (offset <= block->code_size) {
        g_string_append_printf(text, "block+0x%x", (uint32_t)offset);
    } else {
        g_string_append(text, "stub");
    }
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " ");
}

void host_names_append_line(const ArmCpu *cpu, const Block *block, const char *line, GString *text)
{
    char *colon = NULL;
    uint64_t address = strtoull(line, &colon, 16);
    const char *mnemonic = skip_spaces(colon + 1);
    uint32_t length = 0;

    while (g_ascii_isxdigit(mnemonic[0]) && g_ascii_isxdigit(mnemonic[1]) && mnemonic[2] == ' ') {
        mnemonic = skip_spaces(mnemonic + 2);
        length++;
    }
    size_t mnemonic_length = strcspn(mnemonic, " ");
    const char *operands = skip_spaces(mnemonic + mnemonic_length);
    bool is_jump = mnemonic[0] == 'j' || g_str_has_prefix(mnemonic, "call");

    g_string_append_c(text, "0123456789abcdef"[length % 16]);
    g_string_append_len(text, mnemonic, (gssize)mnemonic_length);
    g_string_append_c(text, ' ');
    if (is_jump && g_str_has_prefix(operands, "0x")) {
        append_jump_target(block, strtoull(operands, NULL, 16), text);
    } else {
        append_operands(cpu, operands, address + length, text);
    }
}
