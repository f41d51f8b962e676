/* How tools show x86-64 code: in AT&T syntax, as QEMU's logs and GDB do. */
#include <capstone.h>
#include <stdlib.h>
#include <string.h>

#include "backend.h"

/* A direct jump has its target as its only operand: `jne 0x41000a20`. */
static bool find_jump_target(const char *mnemonic, const char *operands, HostAddress *found)
{
    bool is_jump = mnemonic[0] == 'j' || g_str_has_prefix(mnemonic, "call");

    if (!is_jump || !g_str_has_prefix(operands, "0x")) {
        return false;
    }
    *found = (HostAddress){
        .kind = HOST_ADDRESS_JUMP_TARGET,
        .address = strtoull(operands, NULL, 16),
        .end = strlen(operands),
    };
    return true;
}

/* A memory operand is a displacement followed by registers in brackets: `0x1f40(%rip)`, which is
 * relative to the next instruction, or `0x40200000(,%ecx,4)`. */
static bool find_displacement(const char *operands, uint64_t next, HostAddress *found)
{
    const char *bracket = strchr(operands, '(');
    const char *number = bracket;

    if (!bracket) {
        return false;
    }
    while (number > operands && !strchr(" *", number[-1])) {
        number--;
    }
    bool is_relative = g_str_has_prefix(bracket, "(%rip)");

    *found = (HostAddress){
        .kind = is_relative ? HOST_ADDRESS_VARIABLE : HOST_ADDRESS_TABLE,
        .address = (is_relative ? next : 0) + (uint64_t)strtoll(number, NULL, 0),
        .start = (size_t)(number - operands),
        .end = (size_t)(bracket - operands),
    };
    return true;
}

static bool find_address(const char *mnemonic, const char *operands, uint64_t next,
                         HostAddress *found)
{
    return find_jump_target(mnemonic, operands, found) || find_displacement(operands, next, found);
}

const HostIsa x86_isa = {
    .name = "x86-64",
    .short_name = "x86",
    .capstone_arch = CS_ARCH_X86,
    .capstone_mode = CS_MODE_64,
    .capstone_syntax = CS_OPT_SYNTAX_ATT,
    .encoding_unit = 1,
    .encoding_width = 30,
    .find_address = find_address,
};
