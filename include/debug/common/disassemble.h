/* Guest and host machine code as text, through the disassembler library Capstone. */
#ifndef DEBUG_COMMON_DISASSEMBLE_H
#define DEBUG_COMMON_DISASSEMBLE_H

#include <stddef.h>

#include "debug/common/symbols.h"

typedef enum InstructionSet {
    INSTRUCTION_SET_ARM,
    INSTRUCTION_SET_THUMB,
    INSTRUCTION_SET_HOST, /* only if host_isa() is not NULL */
    INSTRUCTION_SET_COUNT
} InstructionSet;

/* A Disassembler is not thread-safe: use it from one thread at a time. */
typedef struct Disassembler Disassembler;

/* `symbols`, which may be NULL, names the targets of guest branches. */
Disassembler *disassembler_new(const SymbolTable *symbols);
void disassembler_free(Disassembler *disassembler);

/* Append the first instruction of `code` as "address:  encoding  mnemonic operands", without a
 * newline, and return its length in bytes. Bytes that are not a valid instruction are shown as
 * "(data)". `size` must not be 0. */
size_t disassemble(Disassembler *disassembler, InstructionSet set, const uint8_t *code, size_t size,
                   uint32_t address, GString *text);

#endif
