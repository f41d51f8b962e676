/* Replaces the host addresses in a listing of generated code by names. */
#include "host-names.h"

#include <stdlib.h>
#include <string.h>

#include "tcg/host-isa.h"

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

/* A variable outside the CPU's state belongs to the back end: a spilled value or a constant. */
static void append_variable(const TcgCpu *cpu, uint64_t address, GString *text)
{
    uint64_t offset = address - (uintptr_t)cpu;
    const char *name = state_name(cpu->target, offset);

    if (name) {
        g_string_append(g_string_append(text, "cpu."), name);
    } else if (offset < arm_cpu_state_size()) {
        g_string_append_printf(text, "cpu+0x%x", (uint32_t)offset);
    } else {
        g_string_append_printf(text, "scratch+0x%x", (uint32_t)address & GUEST_PAGE_MASK);
    }
}

static const char *table_name(const TcgCpu *cpu, uint64_t address)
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

static void append_jump_target(const Block *block, uint64_t address, GString *text)
{
    uint64_t offset = address - (uintptr_t)block->code;

    if (offset <= block->code_size) {
        g_string_append_printf(text, "block+0x%x", (uint32_t)offset);
    } else {
        g_string_append(text, "stub");
    }
}

/* Append the name of a host address. Returns false, with nothing appended, if it has none. */
static bool append_name(const TcgCpu *cpu, const Block *block, const HostAddress *found,
                        GString *text)
{
    if (found->kind == HOST_ADDRESS_JUMP_TARGET) {
        append_jump_target(block, found->address, text);
        return true;
    }
    if (found->kind == HOST_ADDRESS_VARIABLE) {
        append_variable(cpu, found->address, text);
        return true;
    }
    const char *table = table_name(cpu, found->address);

    g_string_append(text, table ? table : "");
    return table != NULL;
}

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " ");
}

/* Does the text start with `unit` bytes in hex, as disassemble() prints an encoding? */
static bool is_encoding_group(const char *text, uint32_t unit)
{
    return strspn(text, "0123456789abcdef") == 2 * unit && text[2 * unit] == ' ';
}

void host_names_append_line(const TcgCpu *cpu, const Block *block, const char *line, GString *text)
{
    char *colon = NULL;
    uint64_t address = strtoull(line, &colon, 16);
    const char *mnemonic = skip_spaces(colon + 1);
    uint32_t unit = host_isa()->encoding_unit;
    uint32_t length = 0;

    while (is_encoding_group(mnemonic, unit)) {
        mnemonic = skip_spaces(mnemonic + 2 * unit);
        length += unit;
    }
    size_t mnemonic_length = strcspn(mnemonic, " ");
    const char *operands = skip_spaces(mnemonic + mnemonic_length);
    HostAddress found;

    g_string_append_c(text, "0123456789abcdef"[length % 16]);
    g_string_append_len(text, mnemonic, (gssize)mnemonic_length);
    g_string_append_c(text, ' ');
    if (host_isa()->find_address(mnemonic, operands, address + length, &found)) {
        g_string_append_len(text, operands, (gssize)found.start);
        operands += append_name(cpu, block, &found, text) ? found.end : found.start;
    }
    g_string_append(text, operands);
}
